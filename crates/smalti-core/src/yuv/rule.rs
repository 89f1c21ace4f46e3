//! What each filter does to luma and to chroma: the table under "YUV frames" in `docs/filters.md`.

use super::{YuvRange, YuvShape, chroma_shape, luma_shape};
use crate::filter::{Definition, Kind, Target};
use crate::filters::{Axes, BoxBlur, Fragment, Gaussian, extended_box, gaussian};
use crate::pass::{BoxPass, FragmentPass, MedianPass, Pass, PixelatePass};
use crate::{Border, Error, Filter, Sample};

/// A part of a chain's work on a frame. Steps run in order, each on the results of those before.
#[derive(Debug)]
pub enum Step {
    /// Filters Y.
    Luma(Job),
    /// Filters U, and V likewise.
    Chroma(Job),
    /// Filters U and V, enlarged to the size of Y, and averages the results back.
    EnlargedChroma(Job),
    /// Erodes or dilates all three.
    Morphology(Morphology),
}

/// The least U and V of a window belong to no color in it, and would turn edges green. So what is eroded or dilated is
/// luma, and luma plus chroma, which is about blue for U and red for V. Their difference is the new chroma.
#[derive(Debug)]
pub struct Morphology {
    /// For Y.
    pub luma: Job,
    /// For an image of `u16` that has the size of Y, and holds [`color`](Self::color)s.
    pub colors: Job,
}

impl Morphology {
    /// In proportion to `Y + 5/3 * C`. The factors of the usual matrices lie between 1.4 and 1.9.
    #[inline]
    pub fn color(chroma: u16, luma: u16) -> u16 {
        // Only samples beyond their format's bits wrap.
        luma.wrapping_mul(3).wrapping_add(chroma.wrapping_mul(5))
    }

    /// The inverse of [`color`](Self::color).
    #[inline]
    pub fn chroma(color: u16, luma: u16) -> u16 {
        color.saturating_add(2).saturating_sub(luma.wrapping_mul(3)) / 5
    }
}

/// Passes on one plane.
#[derive(Clone, Debug)]
pub struct Job {
    /// In order.
    pub passes: Vec<Pass>,
    /// What the passes find outside the plane, where a border cannot say it.
    pub surround: Option<Surround>,
}

/// Columns to the right of a plane and rows below it, all of one level. The passes have the `wrap` border, and so
/// find them on every side, while each pixel keeps its position.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the type's line explains them")]
pub struct Surround {
    pub columns: usize,
    pub rows: usize,
    pub level: u32,
}

/// Turns a chain into the steps that run it on frames of `T`.
pub fn steps<T: Sample>(chain: &[Filter], shape: YuvShape) -> Result<Vec<Step>, Error> {
    luma_shape(shape).check_sides()?;
    let format = shape.format();
    let (needed, full) = if format.bits() == 8 { ("u8", u8::MAX.into()) } else { ("u16", u16::MAX.into()) };
    if T::FULL != full {
        return Err(Error::SampleMismatch { format, needed });
    }
    let (luma, chroma) = (Target::of::<T>(luma_shape(shape)), Target::of::<T>(chroma_shape(shape)));
    let (luma_levels, chroma_levels) = Levels::of(shape, luma);
    let mut steps = Vec::new();
    for Filter(kind) in chain {
        let written = kind.definition().passes(luma);
        let (chroma_step, passes): (fn(Job) -> Step, _) =
            match chroma_rule(kind, &written, format.subsampling(), chroma) {
                Rule::Unchanged => (Step::Chroma, Vec::new()),
                Rule::Own(passes) => (Step::Chroma, passes),
                Rule::Enlarged => (Step::EnlargedChroma, written.clone()),
                Rule::Follows => {
                    let black = Morphology::color(chroma_levels.black as u16, luma_levels.black as u16).into();
                    let color_levels = Levels { black, max: luma.max, ..luma_levels };
                    let step =
                        |pass: Pass| Morphology { luma: luma_levels.job(pass.clone()), colors: color_levels.job(pass) };
                    steps.extend(written.into_iter().map(step).map(Step::Morphology));
                    continue;
                }
            };
        written.into_iter().for_each(|pass| push(&mut steps, Step::Luma(luma_levels.job(pass))));
        passes.into_iter().for_each(|pass| push(&mut steps, chroma_step(chroma_levels.job(pass))));
    }
    // A blur stays within its source's range, but nothing makes a source stay within its bits.
    for step in &mut steps {
        let (Step::Luma(job)
        | Step::Chroma(job)
        | Step::EnlargedChroma(job)
        | Step::Morphology(Morphology { luma: job, .. })) = step;
        job.passes.extend(luma_levels.limit().filter(|limit| job.passes.last() != Some(limit)));
    }
    Ok(steps)
}

/// Adds a step, as a part of the last one on its plane where it can be, so that rows flow through both.
fn push(steps: &mut Vec<Step>, step: Step) {
    let is_on_luma = |step: &Step| matches!(step, Step::Luma(_));
    let last =
        steps.iter_mut().rfind(|last| matches!(last, Step::Morphology(_)) || is_on_luma(last) == is_on_luma(&step));
    match (last, step) {
        (Some(Step::Luma(last)), Step::Luma(next)) | (Some(Step::Chroma(last)), Step::Chroma(next))
            if last.surround.is_none() && next.surround.is_none() =>
        {
            last.passes.extend(next.passes);
        }
        (_, step) => steps.push(step),
    }
}

/// What a filter does to chroma.
enum Rule {
    Unchanged,
    /// These passes, on the plane as it is stored.
    Own(Vec<Pass>),
    /// The passes of luma, on an enlarged plane.
    Enlarged,
    /// See [`Morphology`].
    Follows,
}

fn chroma_rule(kind: &Kind, written: &[Pass], (x, y): (usize, usize), target: Target) -> Rule {
    let divided = |length: Axes<f64>| Axes { x: length.x / x as f64, y: length.y / y as f64 };
    let own = |filter: &dyn Definition| Rule::Own(filter.passes(target));
    match (kind, written) {
        (Kind::Sharpen(_) | Kind::Unsharp(_) | Kind::Light(_), _) => Rule::Unchanged,
        (Kind::Erode(_) | Kind::Dilate(_), _) => Rule::Follows,
        _ if (x, y) == (1, 1) => Rule::Own(written.to_vec()),

        (Kind::Gaussian(filter), _) => own(&divided_gaussian(filter, (x, y))),
        (Kind::FastGaussian(filter), _) => own(&filter.clone().sigma(divided(filter.sigma))),
        (Kind::ExtendedBox(filter), _) => own(&match filter.radius {
            Some(radius) => filter.clone().radius(divided(radius)),
            None => filter.clone().sigma(divided(filter.sigma.unwrap_or(extended_box::SIGMA.into()))),
        }),
        (Kind::BoxBlur(BoxBlur { border, .. }), [Pass::Box(pass)]) => {
            // An odd window stays centered.
            let side = |size: usize, by: usize| if size.is_multiple_of(2) { size / by } else { size / 2 / by * 2 + 1 };
            Rule::Own(vec![Pass::Box(BoxPass {
                width: side(pass.width, x),
                height: side(pass.height, y),
                border: *border,
            })])
        }
        (Kind::Fragment(filter), [Pass::Fragment(pass)]) => {
            let taps = |by: usize| Fragment { radius: filter.radius / by as f64, ..filter.clone() }.taps();
            let taps = taps(x).into_iter().zip(taps(y)).map(|(across, down)| (across.0, down.1)).collect();
            Rule::Own(vec![Pass::Fragment(FragmentPass { taps, ..pass.clone() })])
        }
        (_, [Pass::Pixelate(pass)]) if pass.width % x == 0 && pass.height % y == 0 => {
            Rule::Own(vec![Pass::Pixelate(PixelatePass { width: pass.width / x, height: pass.height / y })])
        }
        // Rounded up, since the smallest window must still remove a speck of color.
        (_, [Pass::Median(pass)]) if x == y => {
            Rule::Own(vec![Pass::Median(MedianPass { radius: pass.radius.div_ceil(x), ..pass.clone() })])
        }
        _ => Rule::Enlarged,
    }
}

fn divided_gaussian(filter: &Gaussian, (x, y): (usize, usize)) -> Gaussian {
    let sigma = filter.sigma.unwrap_or(filter.default_sigma());
    let Some(size) = filter.size else {
        return filter.clone().sigma(Axes { x: sigma.x / x as f64, y: sigma.y / y as f64 });
    };
    let axis = |sigma: f64, size: u32, by: usize| {
        let sigma = if sigma == 0.0 && by > 1 { gaussian::sigma_for(size) } else { sigma };
        (sigma / by as f64, (size / 2).div_ceil(by as u32) * 2 + 1)
    };
    let (across, down) = (axis(sigma.x, size.x, x), axis(sigma.y, size.y, y));
    filter.clone().sigma(Axes { x: across.0, y: down.0 }).size(Axes { x: across.1, y: down.1 })
}

/// What the levels that a filter names are on one plane.
#[derive(Clone, Copy)]
struct Levels {
    /// The plane's level where red, green and blue are 0.
    black: u32,
    /// What the plane gains as they go to full scale.
    span: u32,
    /// The greatest level that the format holds.
    max: u32,
    /// MAX of the sample type, in which passes give their levels.
    full: u32,
}

impl Levels {
    /// Those of luma and of chroma.
    fn of(shape: YuvShape, target: Target) -> (Self, Self) {
        let extra_bits = shape.format().bits() - 8;
        let max = (256 << extra_bits) - 1;
        let (black, span) = match shape.range() {
            YuvRange::Limited => (16 << extra_bits, 219 << extra_bits),
            YuvRange::Full => (0, max),
        };
        let luma = Self { black, span, max, full: target.max };
        (luma, Self { black: 128 << extra_bits, span: 0, ..luma })
    }

    /// The pass that keeps results within the format, if the sample type does not.
    fn limit(self) -> Option<Pass> {
        (self.max < self.full).then_some(Pass::Limit(self.max as u16))
    }

    /// The pass, moved to these levels.
    fn job(self, mut pass: Pass) -> Job {
        let scaled = |level: f64, span: u32| level * f64::from(span) / f64::from(self.full);
        let mut may_overshoot = true;
        match &mut pass {
            Pass::Emboss(pass) => pass.bias = self.black + scaled(pass.bias.into(), self.span).round() as u32,
            Pass::Light(pass) => pass.strength = scaled(pass.strength.into(), self.span).round() as i32,
            Pass::Unsharp(pass) => pass.threshold = scaled(pass.threshold.into(), self.max).round() as u32,
            Pass::Convolve(pass) => {
                // The weights multiply black too. The rounding keeps weights that all but sum to 1 from adding a bias.
                let gain = pass.weights.iter().copied().map(f64::from).sum::<f64>() / f64::from(pass.divisor);
                let lost = (f64::from(self.black) * (1.0 - gain) * 64.0).round() / 64.0;
                pass.bias = (scaled(pass.bias.into(), self.span) + lost) as f32;
            }
            Pass::Sharpen(_) => {}
            _ => may_overshoot = false,
        }
        let surround = self.surround(&mut pass);
        Job { passes: [pass].into_iter().chain(self.limit().filter(|_| may_overshoot)).collect(), surround }
    }

    /// Makes the `zero` border of a pass read black.
    fn surround(self, pass: &mut Pass) -> Option<Surround> {
        let readers = match pass {
            Pass::Unsharp(pass) => pass.blur.as_mut_slice(),
            pass => std::slice::from_mut(pass),
        };
        let mut surround = None;
        for reader in readers.iter_mut().filter(|_| self.black != 0) {
            if let Some((margins, Border::Zero)) = reader.footprint() {
                let surround = surround.get_or_insert(Surround { columns: 0, rows: 0, level: self.black });
                surround.columns += margins.left.max(margins.right);
                surround.rows += margins.top.max(margins.bottom);
                *reader = reader.clone().with_border(Border::Wrap);
            }
        }
        surround
    }
}
