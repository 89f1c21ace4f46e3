//! One test case and its text form.

use std::fmt;
use std::str::FromStr;

use smalti::{Filter, Layout, Shape};
use smalti_core::word_enum;

use crate::Error;
use crate::buffer::Placement;
use crate::fill::Fill;
use crate::flow::Flow;

/// Keeps a mistyped size from exhausting the memory.
const MAX_SAMPLES: u64 = 1 << 30;

/// Stands between the filters of a chain.
const THEN: &str = " then ";

const LAYOUTS: [(&str, Layout); 5] = [
    ("gray", Layout::Gray),
    ("gray-alpha", Layout::GrayAlpha),
    ("rgb", Layout::Rgb),
    ("rgba", Layout::Rgba),
    ("rgbx", Layout::Rgbx),
];

word_enum! {
    /// The type of a sample.
    Depth, "depth" {
        U8 = "u8",
        U16 = "u16",
        F32 = "f32",
    }
}

impl Depth {
    pub fn of<T>() -> Self {
        match size_of::<T>() {
            1 => Self::U8,
            2 => Self::U16,
            _ => Self::F32,
        }
    }
}

/// A filter, an image, where its rows lie in memory, and a thread count. For Smalti's own back ends it may also have
/// further filters, regions and a mask, and run in place or as a stream.
///
/// `Display` writes all of that on one line, such as `box:radius=3 5x2 rgb u8 colors=noise threads=2`, and `FromStr`
/// reads it back.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub(crate) filter: Filter,
    pub(crate) shape: Shape,
    pub(crate) depth: Depth,
    pub(crate) fill: Fill,
    /// The position of the top left pixel in the fill or the picture.
    pub(crate) origin: (usize, usize),
    pub(crate) source: Placement,
    pub(crate) destination: Placement,
    pub(crate) threads: usize,
    /// The hash that the result must have, for a known answer.
    pub(crate) answer: Option<u64>,
    pub(crate) flow: Flow,
}

impl Case {
    pub(crate) fn plain(filter: Filter, shape: Shape, depth: Depth) -> Self {
        let (origin, source, destination, answer, flow) = Default::default();
        Self { filter, shape, depth, fill: Fill::PLAIN, origin, source, destination, threads: 1, answer, flow }
    }

    /// The filter, or the first of a chain.
    pub fn filter(&self) -> &Filter {
        &self.filter
    }

    /// The size and layout of the image.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn chain(&self) -> impl Iterator<Item = &Filter> {
        [&self.filter].into_iter().chain(&self.flow.then)
    }

    pub(crate) fn resize(&mut self, width: usize, height: usize) {
        self.shape = Shape::new(width, height, self.shape.layout());
    }

    fn settings(&self) -> [(&'static str, String); 9] {
        let pair = |(a, b): (usize, usize)| format!("{a},{b}");
        [
            ("colors", self.fill.colors.to_string()),
            ("alpha", self.fill.alpha.to_string()),
            ("seed", self.fill.seed.to_string()),
            ("spot", pair(self.fill.spot)),
            ("origin", pair(self.origin)),
            ("offsets", pair((self.source.offset, self.destination.offset))),
            ("padding", pair((self.source.padding, self.destination.padding))),
            ("threads", self.threads.to_string()),
            ("answer", self.answer.map_or_else(String::new, |hash| format!("{hash:016x}"))),
        ]
    }

    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        match key {
            "colors" => self.fill.colors = value.parse().ok()?,
            "alpha" => self.fill.alpha = value.parse().ok()?,
            "seed" => self.fill.seed = value.parse().ok()?,
            "spot" => self.fill.spot = pair(value, ',')?,
            "origin" => self.origin = pair(value, ',')?,
            "offsets" => (self.source.offset, self.destination.offset) = pair(value, ',')?,
            "padding" => (self.source.padding, self.destination.padding) = pair(value, ',')?,
            "threads" => self.threads = value.parse().ok().filter(|threads| (1..=1024).contains(threads))?,
            "answer" => self.answer = Some(u64::from_str_radix(value, 16).ok()?),
            _ => self.flow.set(key, value)?,
        }
        Some(())
    }
}

fn pair(text: &str, separator: char) -> Option<(usize, usize)> {
    let number = |text: &str| text.parse().ok().filter(|&number| number <= Shape::MAX_SIDE);
    let (a, b) = text.split_once(separator)?;
    Some((number(a)?, number(b)?))
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { filter, shape, depth, .. } = self;
        let layout = LAYOUTS.iter().find(|(_, layout)| *layout == shape.layout()).map_or("?", |(name, _)| name);
        let chain = Vec::from_iter(self.chain().map(Filter::to_string)).join(THEN);
        write!(f, "{chain} {}x{} {layout} {depth}", shape.width(), shape.height())?;
        let defaults = Self::plain(filter.clone(), *shape, *depth).settings();
        let settings = self.settings().into_iter().filter(|setting| !defaults.contains(setting));
        settings.chain(self.flow.settings()).try_for_each(|(key, value)| write!(f, " {key}={value}"))
    }
}

impl FromStr for Case {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |problem: String| Error(format!("cannot read the case {text:?}: {problem}"));
        let words: Vec<_> = text.split_whitespace().collect();
        // The weights of convolve have spaces, but none of their words reads like a size.
        let filter_len = words.iter().position(|word| pair(word, 'x').is_some()).unwrap_or(1).min(words.len());
        let (filter, [size, layout, depth, settings @ ..]) = words.split_at(filter_len) else {
            return Err(refuse("it must start like \"box:radius=3 5x2 rgb u8\"".to_owned()));
        };
        let (width, height) = pair(size, 'x').ok_or_else(|| refuse(format!("{size:?} is not a valid size")))?;
        let Some(&(_, layout)) = LAYOUTS.iter().find(|(name, _)| name == layout) else {
            return Err(smalti_core::words::unknown("layout", layout, &LAYOUTS.map(|(name, _)| name)).into());
        };
        let mut chain = filter.join(" ").split(THEN).map(str::parse).collect::<Result<Vec<Filter>, _>>()?;
        let mut case = Self::plain(chain.remove(0), Shape::new(width, height, layout), depth.parse()?);
        case.flow.then = chain;
        for setting in settings {
            let applied = setting.split_once('=').and_then(|(key, value)| case.set(key, value));
            applied.ok_or_else(|| refuse(format!("{setting:?} is not a valid setting")))?;
        }
        if !case.flow.suits(&case) {
            return Err(refuse("a YUV frame is rgb, has the depth of its format, and takes no pushes".to_owned()));
        }
        let stride = case.shape.row_len() + case.source.padding.max(case.destination.padding);
        if stride as u64 * height as u64 > MAX_SAMPLES {
            return Err(refuse(format!("it has more than {MAX_SAMPLES} samples")));
        }
        Ok(case)
    }
}
