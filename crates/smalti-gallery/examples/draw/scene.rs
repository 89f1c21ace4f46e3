//! What the mosaic shows: a sun that sets in a sea of scallops. Every shape is laid in rings of glass.

use std::f64::consts::TAU;

use libm::{atan2, sin};

use crate::color::Color;
use crate::glass::Piece;

pub const WIDTH: u32 = 900;
pub const HEIGHT: u32 = 600;

const SUN: (f64, f64) = (450.0, 306.0);
const SUN_RADIUS: f64 = 104.0;
const HORIZON: f64 = 372.0;

const SUN_GLASS: &[u32] = &[0xfffdf0, 0xfff3b8, 0xffdf6b, 0xffc233, 0xff9d1c];
const GOLD: &[u32] = &[0xc98a1b, 0xf2b632, 0xffd95e, 0xfff0a8];
const SKY: &[u32] = &[0xf4701b, 0xe23b25, 0xb81c45, 0x7a1f72, 0x3b2a8f, 0x1b308c, 0x122266, 0x0c1545];
const SEA: &[u32] = &[0x0a1c58, 0x0d3a8f, 0x0b68b3, 0x0c9fbe, 0x3fd0c5];
const REFLECTION: &[u32] = &[0x5a1c62, 0xb8263f, 0xee5f1f, 0xffa524, 0xffd04d];

/// The color at a point.
pub fn color_at(point: (f64, f64)) -> Color {
    // Shapes are visited from front to back, and each trims the pieces of those behind it.
    let mut room = f64::MAX;
    for wave in waves_near(point) {
        let outside = distance(point, wave.hub) - wave.radius;
        if outside < 0.0 {
            return wave.color_at(point, room);
        }
        room = room.min(outside);
    }
    let outside = distance(point, SUN) - SUN_RADIUS;
    if outside < 0.0 { sun(point, room) } else { sky(point, room.min(outside)) }
}

fn distance(a: (f64, f64), b: (f64, f64)) -> f64 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

fn sun(point: (f64, f64), room: f64) -> Color {
    const RINGS: f64 = 13.0;
    let (piece, ring) = Piece::in_rings(point, SUN, SUN_RADIUS / RINGS, 1);
    let glass = match RINGS - ring {
        1.0 => Color::hex(0xfff6d6),
        2.0 => Color::hex(0xc4231f),
        _ => Color::along(SUN_GLASS, ring / (RINGS - 3.0) + 0.08 * piece.chance(0)),
    };
    piece.shade(glass, room)
}

fn sky(point: (f64, f64), room: f64) -> Color {
    let (piece, _) = Piece::in_rings(point, SUN, SUN_RADIUS / 10.0, 2);
    let height = (distance(piece.center, SUN) - SUN_RADIUS) / 420.0;
    let outside = outside_rays(point);
    let glass = if outside < 0.0 {
        Color::along(GOLD, 0.8 - 0.8 * height + 0.28 * piece.chance(0))
    } else if height > 0.6 && piece.chance(1) > 1.03 - 0.12 * height {
        Color::along(GOLD, 0.8 + 0.2 * piece.chance(0))
    } else {
        Color::along(SKY, height + 0.055 * piece.chance(0))
    };
    piece.shade(glass, room.min(outside.abs() + 0.2))
}

/// Roughly the distance to the nearest ray, negative within it. Long straight rays alternate with short flames.
fn outside_rays(point: (f64, f64)) -> f64 {
    const SPACING: f64 = TAU / 28.0;
    let radius = distance(point, SUN);
    let height = radius - SUN_RADIUS;
    let place = atan2(point.0 - SUN.0, SUN.1 - point.1) / SPACING;
    let aside = (place - place.round()) * SPACING * radius;
    let (length, sway) = if place.round() % 2.0 == 0.0 { (200.0, 0.0) } else { (130.0, (height / 9.0).min(5.5)) };
    let half_width = 11.5 * (1.0 - height / length);
    (aside - sway * sin(height / 12.0)).abs() - half_width + (height - 0.93 * length).max(0.0)
}

struct Wave {
    hub: (f64, f64),
    radius: f64,
    seed: u64,
}

/// The waves that may cover or trim a point, from front to back. They grow toward the viewer.
fn waves_near(point: (f64, f64)) -> impl Iterator<Item = Wave> {
    (0..9u32).rev().flat_map(move |number| {
        let row = f64::from(number);
        let radius = 42.0 + 6.0 * row;
        let crest = HORIZON + 17.0 * row + 1.55 * row * row;
        let (spacing, stagger) = (1.8 * radius, 0.5 * ((row + 1.0) % 2.0));
        let left = ((point.0 - SUN.0) / spacing - stagger).floor();
        let mut columns = [left, left + 1.0];
        columns.sort_by(|a, b| (a + stagger).abs().total_cmp(&(b + stagger).abs()));
        columns.map(|column| Wave {
            hub: (SUN.0 + (column + stagger) * spacing, crest + radius),
            radius,
            seed: u64::from(number + 1) * 100 + (column + 50.0) as u64,
        })
    })
}

impl Wave {
    fn color_at(&self, point: (f64, f64), room: f64) -> Color {
        let rings = (self.radius / 17.0).round() + 5.0;
        let (piece, ring) = Piece::in_rings(point, self.hub, self.radius / rings, self.seed);
        let (x, y) = piece.center;
        let glitter = 1.0 - (x - SUN.0).abs() / (135.0 + 0.1 * (y - HORIZON)) + 0.22 * piece.chance(1);
        let is_lit = glitter > 0.2 + (y - HORIZON) / 520.0;
        let glass = if ring == rings - 1.0 {
            Color::hex(if glitter > 0.0 { 0xfff0b8 } else { 0xdff6f2 })
        } else {
            let rise = 1.0 - (rings - 2.0 - ring) / (0.62 * rings) + 0.1 * piece.chance(0);
            Color::along(if is_lit { REFLECTION } else { SEA }, rise)
        };
        piece.shade(glass, room)
    }
}
