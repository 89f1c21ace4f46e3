//! Colors and gradients.

/// Red, green and blue, nominally from 0 to 255.
#[derive(Clone, Copy)]
pub struct Color(pub [f64; 3]);

impl Color {
    pub const fn hex(rgb: u32) -> Self {
        Self([(rgb >> 16) as u8 as f64, (rgb >> 8) as u8 as f64, rgb as u8 as f64])
    }

    /// Moves toward `other` by `share`, which is limited to 0..=1.
    pub fn mix(self, other: Self, share: f64) -> Self {
        let share = share.clamp(0.0, 1.0);
        Self([0, 1, 2].map(|c| self.0[c] + (other.0[c] - self.0[c]) * share))
    }

    pub fn scale(self, factor: f64) -> Self {
        Self(self.0.map(|channel| channel * factor))
    }

    /// The color at `position`, from 0 to 1, among evenly spaced stops.
    pub fn along(stops: &[u32], position: f64) -> Self {
        let place = position.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let index = (place as usize).min(stops.len() - 2);
        Self::hex(stops[index]).mix(Self::hex(stops[index + 1]), place - index as f64)
    }
}
