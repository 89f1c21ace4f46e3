//! GIF.

use std::collections::HashMap;

use anyhow::{Context, Result};
use color_quant::NeuQuant;
use gif::{ColorOutput, DecodeOptions, DisposalMethod, Repeat};
use smalti_core::{Layout, Shape};

use super::canvas::{Canvas, Disposal, Patch};
use super::{Intake, TRUNCATED};
use crate::document::{Delay, Document};
use crate::metadata::Metadata;
use crate::notes::Notes;
use crate::output::Sink;
use crate::parallel;
use crate::picture::{Depth, Picture, Shade};

pub fn decode(mut bytes: Vec<u8>, intake: &mut Intake<'_>) -> Result<Document> {
    // Whole frames with no end marker are fine. In a file that has one, this is never reached.
    bytes.push(b';');
    let Survey { screen, patches, xmp } = survey(&bytes, intake.stops_at_first_frame())?;
    let patches = &patches[..intake.wanted(patches.len())?];
    let area = |shape: &Shape| shape.width() * shape.height();
    intake.admit(patches.iter().map(|&patch| (std::cmp::max_by_key(patch, screen, area), 1)), Depth::U8)?;

    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::RGBA);
    let mut decoder = options.read_info(bytes.as_slice())?;
    let mut canvas = Canvas::new(screen, Depth::U8)?;
    for &shape in patches {
        let frame = decoder.next_frame_info()?.context(TRUNCATED)?;
        let mut patch = Patch {
            picture: Picture::new(shape, Depth::U8)?,
            left: frame.left.into(),
            top: frame.top.into(),
            blends: true,
            disposal: match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Restore,
            },
            delay: Delay { numerator: frame.delay.into(), denominator: 100 },
        };
        if !shape.is_empty() {
            decoder.read_into_buffer(patch.picture.bytes_mut())?;
        }
        canvas.draw(patch)?;
    }
    // GIF counts the repeats after the first play.
    let plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    let mut metadata = Metadata { profile: decoder.icc_profile().map(<[u8]>::to_vec), ..Metadata::default() };
    if let Some(packet) = xmp {
        metadata.read_xmp(&packet);
    }
    if find_comment(&bytes).is_some() {
        metadata.omitted.add("comments");
    }
    Ok(Document { has_gif_timing: true, ..canvas.finish(false, plays, metadata)? })
}

/// Where the first comment starts. The decoder passes over comments without a word.
fn find_comment(bytes: &[u8]) -> Option<usize> {
    let palette_len = |flags: &u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let mut at = 13 + palette_len(bytes.get(10)?);
    loop {
        at += match bytes.get(at..)? {
            [b'!', 0xfe, ..] => return Some(at),
            [b'!', ..] => 2,
            [b',', descriptor @ ..] => 11 + palette_len(descriptor.get(8)?),
            _ => return None,
        };
        while let len @ 1.. = *bytes.get(at)? {
            at += 1 + usize::from(len);
        }
        at += 1;
    }
}

struct Survey {
    screen: Shape,
    patches: Vec<Shape>,
    /// It may follow the last frame.
    xmp: Option<Vec<u8>>,
}

/// Passes over the frames without decompressing any. With `first_only`, damage after the first is no error.
fn survey(bytes: &[u8], first_only: bool) -> Result<Survey> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(bytes)?;
    let (mut width, mut height) = (usize::from(decoder.width()), usize::from(decoder.height()));
    let mut patches = Vec::new();
    while let Some(frame) = decoder.next_frame_info().transpose() {
        if frame.is_err() && first_only && !patches.is_empty() {
            break;
        }
        let frame = frame?;
        if patches.is_empty() {
            // As in browsers, a screen too small for the first frame grows.
            width = width.max(usize::from(frame.left) + usize::from(frame.width));
            height = height.max(usize::from(frame.top) + usize::from(frame.height));
        }
        patches.push(Shape::new(frame.width.into(), frame.height.into(), Layout::Rgba));
    }
    Ok(Survey {
        screen: Shape::new(width, height, Layout::Rgba),
        patches,
        xmp: decoder.xmp_metadata().map(<[u8]>::to_vec),
    })
}

pub fn encode(document: Document, threads: usize, sink: &mut dyn Sink, notes: &Notes) -> Result<()> {
    let delays = centiseconds(&document, notes);
    let pictures = document.frames.into_iter().map(|frame| frame.pixels.whole()).collect::<Result<Vec<_>>>()?;
    // Each frame is whole, so the one before must not show through it. Some viewers clear a frame to transparent only
    // if it has a transparent index, so all get one or none.
    let has_clear = pictures.iter().any(|picture| pixels(picture).any(|pixel| alpha(pixel) == 0));
    let dispose = if has_clear { DisposalMethod::Background } else { DisposalMethod::Keep };
    let indexed = parallel::map(threads, &pictures, |picture| Indexed::new(picture, has_clear));

    let first = &indexed[0].frame;
    let global_palette = first.palette.clone().unwrap_or_default();
    let mut encoder = gif::Encoder::new(sink, first.width, first.height, &global_palette)?;
    if pictures.len() > 1 {
        let repeats = document.plays.checked_sub(1).map(|repeats| repeats.try_into().unwrap_or(u16::MAX));
        encoder.set_repeat(repeats.map_or(Repeat::Infinite, Repeat::Finite))?;
    }

    for (delay, indexed) in delays.into_iter().zip(indexed) {
        if indexed.lost_alpha {
            notes.warn("GIF cannot hold partial alpha: such pixels were flattened on white");
        }
        if indexed.lost_colors {
            notes.warn("GIF cannot hold more than 256 colors: the picture was reduced to a palette");
        }
        let palette = indexed.frame.palette.filter(|palette| *palette != global_palette);
        encoder.write_lzw_pre_encoded_frame(&gif::Frame { delay, dispose, palette, ..indexed.frame })?;
    }
    encoder.into_inner()?;
    Ok(())
}

fn centiseconds(Document { frames, has_gif_timing, .. }: &Document, notes: &Notes) -> Vec<u16> {
    /// Players show a frame with a shorter delay for a tenth of a second.
    const SHORTEST: u16 = 2;
    if frames.len() == 1 {
        return vec![0];
    }
    // Rounding the running time, not each delay, keeps 30 frames a second from becoming 33.
    let (mut elapsed, mut written) = (0.0, 0.0);
    let delays = frames.iter().map(|frame| {
        elapsed += frame.delay.unwrap_or(Delay::PAGE).seconds() * 100.0;
        let delay = (elapsed - written).round();
        written += delay;
        if *has_gif_timing || delay >= SHORTEST.into() {
            return delay as u16;
        }
        notes.warn("GIF cannot play more than 50 frames a second: shorter delays became 20 ms");
        SHORTEST
    });
    delays.collect()
}

fn pixels(picture: &Picture) -> impl Iterator<Item = &[u8]> {
    picture.bytes().chunks_exact(picture.shape().layout().channels())
}

fn alpha(pixel: &[u8]) -> u8 {
    pixel.get(3).copied().unwrap_or(255)
}

/// A compressed frame with a palette of its own.
struct Indexed {
    frame: gif::Frame<'static>,
    lost_alpha: bool,
    lost_colors: bool,
}

impl Indexed {
    fn new(picture: &Picture, has_clear: bool) -> Self {
        let shape = picture.shape();
        let color = |pixel: &[u8]| [0, 1, 2].map(|at| pixel[at].on_white(alpha(pixel)));

        let visible = || pixels(picture).filter(|pixel| alpha(pixel) > 0).map(color);
        let room = 256 - usize::from(has_clear);
        let palette = Palette::exact(visible(), room).unwrap_or_else(|| Palette::learned(visible(), room));
        let mut colors = palette.colors();
        let transparent = has_clear.then(|| {
            colors.extend([255; 3]);
            (colors.len() / 3 - 1) as u8
        });
        let index = |pixel| transparent.filter(|_| alpha(pixel) == 0).unwrap_or_else(|| palette.index(color(pixel)));
        let indices: Vec<u8> = pixels(picture).map(index).collect();

        let (width, height) = (shape.width() as u16, shape.height() as u16);
        let mut frame = gif::Frame::from_palette_pixels(width, height, indices, colors, transparent);
        frame.make_lzw_pre_encoded();
        let lost_alpha = pixels(picture).any(|pixel| !matches!(alpha(pixel), 0 | 255));
        Self { frame, lost_alpha, lost_colors: matches!(palette, Palette::Learned(_)) }
    }
}

enum Palette {
    Exact(HashMap<[u8; 3], u8>),
    Learned(NeuQuant),
}

impl Palette {
    /// The pixels' own colors, if there is room for them.
    fn exact(pixels: impl Iterator<Item = [u8; 3]>, room: usize) -> Option<Self> {
        let mut indices = HashMap::new();
        for color in pixels {
            let next = indices.len() as u8;
            indices.entry(color).or_insert(next);
            if indices.len() > room {
                return None;
            }
        }
        Some(Self::Exact(indices))
    }

    fn learned(pixels: impl Iterator<Item = [u8; 3]>, room: usize) -> Self {
        /// The network needs about this many pixels to settle, so a small picture is shown to it repeatedly.
        const LESSONS: usize = 30_000;
        let mut rgba: Vec<[u8; 4]> = pixels.map(|[r, g, b]| [r, g, b, 255]).collect();
        while rgba.len() < LESSONS {
            rgba.extend_from_within(..);
        }
        Self::Learned(NeuQuant::new((rgba.len() / LESSONS).min(30) as i32, room, rgba.as_flattened()))
    }

    fn colors(&self) -> Vec<u8> {
        match self {
            Self::Exact(indices) => {
                let mut colors = vec![[0; 3]; indices.len()];
                indices.iter().for_each(|(color, &index)| colors[usize::from(index)] = *color);
                colors.into_flattened()
            }
            Self::Learned(network) => network.color_map_rgb(),
        }
    }

    fn index(&self, color @ [r, g, b]: [u8; 3]) -> u8 {
        match self {
            Self::Exact(indices) => indices[&color],
            Self::Learned(network) => network.index_of(&[r, g, b, 255]) as u8,
        }
    }
}
