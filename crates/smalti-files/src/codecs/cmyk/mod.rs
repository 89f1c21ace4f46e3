//! CMYK to RGB, with the same result on every CPU.

mod profile;

use crate::metadata::{Metadata, profile_space};
use crate::notes::{Loss, Notes};
use crate::picture::{Integer, divide};
use profile::Profile;

/// What is known of a picture's inks.
pub struct Inks(Option<Profile>);

impl Inks {
    /// Takes the profile, which does not describe the converted picture, and tells of the conversion.
    pub fn take_from(metadata: &mut Metadata, notes: &Notes) -> Self {
        let profile = metadata.profile.take().and_then(|bytes| {
            let profile = Profile::parse(&bytes);
            if profile.is_none() {
                let cause = if profile_space(&bytes) == b"CMYK" { "it is damaged" } else { "it is not for CMYK" };
                notes.warn(format_args!("the ICC profile is lost: {cause}"));
            }
            profile
        });
        let manner = if profile.is_some() { "(sRGB) through its ICC profile" } else { "without color management" };
        notes.notice(format_args!("CMYK was converted to RGB {manner}"));
        notes.lose(Loss::Channels("the four inks of CMYK"));
        Self(profile)
    }

    /// The light that is left by cyan, magenta, yellow and black ink.
    pub fn to_rgb<T: Integer>(&self, inks: [T; 4]) -> [T; 3] {
        let [cyan, magenta, yellow, black] = inks.map(Into::<u64>::into);
        match &self.0 {
            Some(profile) => {
                let inks = [cyan, magenta, yellow, black].map(|ink| ink as f32 / T::MAX as f32);
                profile.to_srgb(inks).map(|light| T::of_fraction(light.into()))
            }
            None => [cyan, magenta, yellow].map(|ink| T::of(divide((T::MAX - ink) * (T::MAX - black), T::MAX))),
        }
    }
}
