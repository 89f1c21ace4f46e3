//! Takes inks to sRGB through an ICC profile: its perceptual table, with the black point compensated.
//!
//! `moxcms` only parses the profile, since its arithmetic is fused on some CPUs and not on others. What is here uses
//! only operations that IEEE 754 rounds exactly, and the portable `libm`.

use std::array::from_fn;
use std::sync::LazyLock;

use moxcms::{ColorProfile, DataColorSpace, LutStore, LutType, LutWarehouse, ToneReprCurve};

/// The white of the profile connection space, as XYZ.
const D50: [f32; 3] = [0.9642, 1.0, 0.8249];
/// The black that version 4 of the standard prescribes for perceptual tables.
const PERCEPTUAL_BLACK: [f32; 3] = [0.003_36, 0.003_473_1, 0.002_87];
/// From XYZ under D50 to linear sRGB.
const TO_SRGB: Matrix =
    [[3.134_186, -1.617_209, -0.490_694], [-0.978_749, 1.916_13, 0.033_433], [0.071_964, -0.228_994, 1.405_754]];

/// sRGB's transfer function, of the square root of the light, in which it is nearly straight.
static SRGB: LazyLock<Curve> = LazyLock::new(|| {
    Curve::sampled(|root| match root * root {
        light @ ..0.003_130_8 => 12.92 * light,
        light => 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055,
    })
});

type Matrix = [[f32; 3]; 3];

pub struct Profile {
    ink_curves: [Curve; 4],
    grid: Grid,
    /// What follows the grid, in this order.
    middle: Option<([Curve; 3], Matrix, [f32; 3])>,
    last_curves: [Curve; 3],
    space: Space,
    /// The XYZ that becomes black.
    black: [f32; 3],
}

/// What the three results of the tables mean.
enum Space {
    Xyz,
    /// With the factor that makes 1.0 of a lightness of 100.
    Lab(f32),
}

impl Profile {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let parsed = ColorProfile::new_from_slice(bytes).ok().filter(|it| it.color_space == DataColorSpace::Cmyk)?;
        let space = |factor| if parsed.pcs == DataColorSpace::Lab { Space::Lab(factor) } else { Space::Xyz };
        let black = [0.0; 3];
        let mut profile = match parsed.lut_a_to_b_perceptual.as_ref().or(parsed.lut_a_to_b_colorimetric.as_ref())? {
            LutWarehouse::Lut(table) => Self {
                ink_curves: Curve::split(&table.input_table)?,
                grid: Grid::new([table.num_clut_grid_points; 4], &table.clut_table)?,
                middle: None,
                last_curves: Curve::split(&table.output_table)?,
                space: space(if table.lut_type == LutType::Lut16 { 65_535.0 / 65_280.0 } else { 1.0 }),
                black,
            },
            LutWarehouse::Multidimensional(table) => Self {
                ink_curves: Curve::each(&table.a_curves)?,
                grid: Grid::new(*table.grid_points.first_chunk()?, table.clut.as_ref()?)?,
                middle: Curve::each(&table.m_curves).map(|curves| {
                    (curves, table.matrix.v.map(|row| row.map(|it| it as f32)), table.bias.v.map(|it| it as f32))
                }),
                last_curves: Curve::each(&table.b_curves)?,
                space: space(1.0),
                black,
            },
        };
        // An older profile's black is a neutral as light as all inks together, but no lighter than middle gray.
        let darkest = profile.to_xyz([1.0; 4])[1].clamp(0.0, 0.184);
        profile.black = if bytes[8] >= 4 { PERCEPTUAL_BLACK } else { D50.map(|white| white * darkest) };
        Some(profile)
    }

    /// All values are from 0 to 1.
    pub fn to_srgb(&self, inks: [f32; 4]) -> [f32; 3] {
        let xyz = self.to_xyz(inks);
        let stretched = from_fn(|axis| (xyz[axis] - self.black[axis]) * D50[axis] / (D50[axis] - self.black[axis]));
        multiply(&TO_SRGB, stretched).map(|light| SRGB.at(light.max(0.0).sqrt()))
    }

    fn to_xyz(&self, inks: [f32; 4]) -> [f32; 3] {
        let mut color = self.grid.at(from_fn(|ink| self.ink_curves[ink].at(inks[ink])));
        if let Some((curves, matrix, offset)) = &self.middle {
            let product = multiply(matrix, from_fn(|axis| curves[axis].at(color[axis])));
            color = from_fn(|axis| product[axis] + offset[axis]);
        }
        let color: [f32; 3] = from_fn(|axis| self.last_curves[axis].at(color[axis]));
        let Space::Lab(factor) = self.space else { return color.map(|value| value * (65_535.0 / 32_768.0)) };
        let [lightness, a, b] = color.map(|value| value * factor);
        let middle = (100.0 * lightness + 16.0) / 116.0;
        let roots = [middle + (255.0 * a - 128.0) / 500.0, middle, middle - (255.0 * b - 128.0) / 200.0];
        let cube =
            |root: f32| if root > 6.0 / 29.0 { root * root * root } else { (root - 4.0 / 29.0) * (108.0 / 841.0) };
        from_fn(|axis| D50[axis] * cube(roots[axis]))
    }
}

fn multiply(matrix: &Matrix, [x, y, z]: [f32; 3]) -> [f32; 3] {
    matrix.map(|row| row[0] * x + row[1] * y + row[2] * z)
}

fn fractions(store: &LutStore) -> Vec<f32> {
    match store {
        LutStore::Store8(levels) => levels.iter().map(|&level| f32::from(level) / 255.0).collect(),
        LutStore::Store16(levels) => levels.iter().map(|&level| f32::from(level) / 65_535.0).collect(),
    }
}

/// Of at least two points spread from 0 to 1, the one at or before a value, and how far the value is towards the next.
fn locate(value: f32, points: usize) -> (usize, f32) {
    let position = value.clamp(0.0, 1.0) * (points - 1) as f32;
    let index = (position as usize).min(points - 2);
    (index, position - index as f32)
}

/// A function from 0 to 1, as straight lines between at least two points.
struct Curve(Vec<f32>);

impl Curve {
    fn sampled(function: impl Fn(f64) -> f64) -> Self {
        Self((0..=4096).map(|index| function(f64::from(index) / 4096.0) as f32).collect())
    }

    /// The curves that lie one after another in a table.
    fn split<const COUNT: usize>(table: &LutStore) -> Option<[Self; COUNT]> {
        let points = fractions(table);
        let len = points.len() / COUNT;
        (len >= 2).then(|| from_fn(|index| Self(points[index * len..][..len].to_vec())))
    }

    fn each<const COUNT: usize>(curves: &[ToneReprCurve]) -> Option<[Self; COUNT]> {
        curves.iter().map(Self::new).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    fn new(curve: &ToneReprCurve) -> Option<Self> {
        let parameters = match curve {
            ToneReprCurve::Lut(points) => match points[..] {
                [] => vec![1.0],
                [gamma] => vec![f64::from(gamma) / 256.0],
                _ => return Some(Self(fractions(&LutStore::Store16(points.clone())))),
            },
            ToneReprCurve::Parametric(parameters) => parameters.iter().copied().map(f64::from).collect(),
        };
        // The standard's five forms, as cases of the last. The letters are its own.
        let [g, a, b, c, d, e, f] = match parameters[..] {
            [g] => [g, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [g, a, b] => [g, a, b, 0.0, -b / a, 0.0, 0.0],
            [g, a, b, c] => [g, a, b, 0.0, -b / a, c, c],
            [g, a, b, c, d] => [g, a, b, c, d, 0.0, 0.0],
            _ => parameters.try_into().ok()?,
        };
        Some(Self::sampled(|x| if x >= d { libm::pow((a * x + b).max(0.0), g) + e } else { c * x + f }))
    }

    fn at(&self, value: f32) -> f32 {
        let (index, part) = locate(value, self.0.len());
        self.0[index] + (self.0[index + 1] - self.0[index]) * part
    }
}

/// A color for each point of a lattice of the four inks. The last ink varies fastest.
struct Grid {
    points: [usize; 4],
    strides: [usize; 4],
    colors: Vec<[f32; 3]>,
}

impl Grid {
    fn new(points: [u8; 4], table: &LutStore) -> Option<Self> {
        let (points, values) = (points.map(usize::from), fractions(table));
        let is_whole = points.iter().all(|&count| count >= 2) && values.len() == 3 * points.iter().product::<usize>();
        let strides = from_fn(|ink| points[ink + 1..].iter().product());
        is_whole.then(|| Self { points, strides, colors: values.as_chunks().0.to_vec() })
    }

    /// Linear in the first ink, and over a tetrahedron in the other three.
    fn at(&self, inks: [f32; 4]) -> [f32; 3] {
        let places: [_; 4] = from_fn(|ink| locate(inks[ink], self.points[ink]));
        let corner: usize = places.iter().zip(self.strides).map(|((index, _), stride)| index * stride).sum();
        let mut steps = [1, 2, 3].map(|ink| (places[ink].1, self.strides[ink]));
        for (first, second) in [(0, 1), (1, 2), (0, 1)] {
            if steps[first].0 < steps[second].0 {
                steps.swap(first, second);
            }
        }
        let [less, more] = [corner, corner + self.strides[0]].map(|mut index| {
            steps.iter().fold(self.colors[index], |color, &(part, stride)| {
                let (from, to) = (self.colors[index], self.colors[index + stride]);
                index += stride;
                from_fn(|axis| color[axis] + (to[axis] - from[axis]) * part)
            })
        });
        from_fn(|axis| less[axis] + (more[axis] - less[axis]) * places[0].1)
    }
}
