//! How one piece of glass is cut, set and lit.

use std::f64::consts::TAU;

use libm::{atan2, cos, sin};

use crate::color::Color;

const GROUT: Color = Color::hex(0x17121f);
const GLINT: Color = Color::hex(0xfffbea);

/// The piece that lies under a point of the picture.
#[derive(Clone, Copy)]
pub struct Piece {
    seed: u64,
    /// Its center in the picture.
    pub center: (f64, f64),
    /// The point, from the center, along and across the course of pieces.
    offset: (f64, f64),
    half_size: (f64, f64),
    /// The unit vector across the course.
    across: (f64, f64),
}

impl Piece {
    /// In rings of the given width around `hub`, whose innermost is one round piece. Also returns the ring's number.
    pub fn in_rings(point: (f64, f64), hub: (f64, f64), width: f64, seed: u64) -> (Self, f64) {
        let (dx, dy) = (point.0 - hub.0, point.1 - hub.1);
        let distance = (dx * dx + dy * dy).sqrt();
        let ring = (distance / width).floor();
        let seed = hash(seed, ring as u64);
        if ring == 0.0 {
            let across = (dx / distance, dy / distance);
            return (Self { seed, center: hub, offset: (0.0, distance), half_size: (width, width), across }, ring);
        }
        let middle = (ring + 0.5) * width;
        let count = (TAU * middle / (1.15 * width)).round();
        // The seam lies straight below the hub, where something else always covers it.
        let (index, start, end) = cut(atan2(dx, -dy) / TAU * count, seed);
        let angle = (start + end) / 2.0 / count * TAU;
        let across = (sin(angle), -cos(angle));
        let piece = Self {
            seed: hash(seed, index as u64),
            center: (hub.0 + middle * across.0, hub.1 + middle * across.1),
            offset: (dy * across.0 - dx * across.1, distance - middle),
            half_size: ((end - start) / 2.0 / count * TAU * distance, width / 2.0),
            across,
        };
        (piece, ring)
    }

    /// One of the piece's own random numbers, from -1 to 1.
    pub fn chance(&self, which: u64) -> f64 {
        signed(hash(self.seed, which))
    }

    /// The color of the point, where the piece is `glass` and is trimmed `room` pixels away to fit a neighboring shape.
    pub fn shade(&self, glass: Color, room: f64) -> Color {
        let (along, out) = self.offset;
        // Each side has its own slant and its own gap.
        let side = |which: u64, half: f64, toward: f64, sideways: f64| {
            let which = which + 2 * u64::from(toward > 0.0);
            half - toward.abs() - 0.2 * self.chance(which) + 0.055 * self.chance(which + 1) * sideways
        };
        let (to_end, to_flank) = (side(10, self.half_size.0, along, out), side(20, self.half_size.1, out, along));
        let depth = round_min(round_min(to_end, to_flank), room) - 0.55;
        if depth <= 0.0 {
            return GROUT.mix(glass, 0.13);
        }

        // The light comes from the upper left.
        let (light_along, light_out) =
            (0.6 * self.across.1 - 0.8 * self.across.0, -0.6 * self.across.0 - 0.8 * self.across.1);
        let rim = |distance: f64| (1.0 - (distance - 0.55) / 1.5).max(0.0);
        let bevel = rim(to_end) * along.signum() * light_along + rim(to_flank) * out.signum() * light_out;
        let tilt = (along * self.chance(30) + out * self.chance(31)) / self.half_size.1;
        let vein = sin(out * (1.3 + 0.6 * self.chance(32)) + along * 0.5 * self.chance(33) + 3.0 * self.chance(34));
        let body = glass.scale(1.02 + 0.08 * self.chance(35) + 0.08 * tilt + 0.035 * vein * self.chance(36));
        let sheen = (self.chance(37) - 0.7).max(0.0) * (0.5 + 0.6 * tilt);
        body.mix(GLINT, sheen + 0.36 * bevel.max(0.0)).scale(1.0 + 0.3 * bevel.min(0.0))
    }
}

/// The index and both ends of the piece at `position`, in a course of pieces that are 1 long on average.
fn cut(position: f64, seed: u64) -> (i64, f64, f64) {
    let joint = |index: i64| index as f64 + 0.5 * signed(seed) + 0.2 * signed(hash(!seed, index as u64));
    let near = position.floor() as i64;
    let index = (near - 1..=near + 1).rfind(|&index| joint(index) <= position).unwrap_or(near - 1);
    (index, joint(index), joint(index + 1))
}

/// The smaller of two distances, with the corner between them rounded off.
fn round_min(a: f64, b: f64) -> f64 {
    const REACH: f64 = 1.3;
    let overlap = (REACH - (a - b).abs()).max(0.0);
    a.min(b) - overlap * overlap / (4.0 * REACH)
}

fn hash(seed: u64, value: u64) -> u64 {
    let stir = |h: u64| (h ^ (h >> 31)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    stir(stir(stir(seed.wrapping_add(1)).wrapping_add(value)))
}

fn signed(hash: u64) -> f64 {
    (hash >> 40) as f64 / f64::from(1 << 23) - 1.0
}
