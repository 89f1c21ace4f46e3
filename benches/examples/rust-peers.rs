//! Times `libblur`, `image` and Smalti's crate on behalf of `compare.py`, which decides the order of the calls.
//!
//! `rust-peers WIDTH HEIGHT THREADS SOURCE OUTPUT` reads raw RGB from the file SOURCE. It answers each line
//! `COUNT CALL ARGUMENT` with the seconds that COUNT calls took. With `save` for COUNT, it writes the result of one
//! call to the file OUTPUT.
#![forbid(unsafe_code)]

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;
use std::{env, fs, io};

use anyhow::{Context, Result, bail};
use image::{DynamicImage, RgbImage};
use libblur::{
    AnisotropicRadius, BlurImage, BlurImageMut, BoxBlurParameters, CLTParameters, ConvolutionMode, EdgeMode,
    FastBlurChannels, GaussianBlurParams, ThreadingPolicy,
};
use smalti::{Engine, ImageView, ImageViewMut, Layout, Shape};

struct Bench {
    source: DynamicImage,
    output: Vec<u8>,
    engine: Engine,
    threading: ThreadingPolicy,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [width, height, threads, source, output] = arguments.as_slice() else {
        bail!("usage: rust-peers WIDTH HEIGHT THREADS SOURCE OUTPUT");
    };
    let source = RgbImage::from_raw(width.parse()?, height.parse()?, fs::read(source)?).context("too few pixels")?;
    let threads: NonZeroUsize = threads.parse()?;
    let mut bench = Bench {
        output: source.to_vec(),
        source: source.into(),
        engine: Engine::builder().threads(threads.get()).build()?,
        threading: if threads.get() == 1 { ThreadingPolicy::Single } else { ThreadingPolicy::Fixed(threads) },
    };
    for line in io::stdin().lines() {
        let line = line?;
        let [count, call, argument] = line.split(' ').collect::<Vec<_>>()[..] else { bail!("bad request {line:?}") };
        let start = Instant::now();
        if count == "save" {
            bench.output.copy_from_slice(bench.source.as_bytes());
            bench.run(call, argument)?;
            fs::write(output, &bench.output)?;
        } else {
            (0..count.parse()?).try_for_each(|_: u32| black_box(&mut bench).run(call, argument))?;
        }
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}

impl Bench {
    fn run(&mut self, call: &str, argument: &str) -> Result<()> {
        match call.split_once('/') {
            Some(("smalti", "apply")) => self.smalti(argument),
            Some(("libblur", call)) => self.libblur(call, argument.parse()?),
            Some(("image", call)) => self.image(call, argument.parse()?),
            _ => bail!("unknown call {call:?}"),
        }
    }

    fn smalti(&mut self, filter: &str) -> Result<()> {
        let shape = Shape::new(self.source.width() as usize, self.source.height() as usize, Layout::Rgb);
        let source = ImageView::new(self.source.as_bytes(), shape)?;
        Ok(self.engine.apply(&filter.parse()?, source, &mut ImageViewMut::new(&mut self.output, shape)?)?)
    }

    /// `size` is the radius of a box, and otherwise sigma.
    fn libblur(&mut self, call: &str, size: f32) -> Result<()> {
        let (width, height, threading) = (self.source.width(), self.source.height(), self.threading);
        let source = &BlurImage::borrow(self.source.as_bytes(), width, height, FastBlurChannels::Channels3);
        let output = &mut BlurImageMut::borrow(&mut self.output, width, height, FastBlurChannels::Channels3);
        let mut gaussian = |mode| {
            let parameters = GaussianBlurParams::new(2 * gaussian_radius(size) + 1, size.into());
            libblur::gaussian_blur(source, output, parameters, EdgeMode::Clamp.as_2d(), threading, mode)
        };
        Ok(match call {
            "exact" => gaussian(ConvolutionMode::Exact),
            "fixed-point" => gaussian(ConvolutionMode::FixedPoint),
            "box" => libblur::box_blur(source, output, BoxBlurParameters::new(2 * size as u32 + 1), threading),
            "three-boxes" => libblur::gaussian_box_blur(source, output, CLTParameters::new(size), threading),
            // It works in place, and is not charged for a copy. Its triangle has the variance r * (r + 2) / 6.
            "stack" => {
                let radius = (6.0 * size * size + 1.0).sqrt().round() as u32 - 1;
                libblur::stack_blur(output, AnisotropicRadius::new(radius), threading)
            }
            _ => bail!("unknown call of libblur {call:?}"),
        }?)
    }

    /// The crate takes no output buffer.
    fn image(&mut self, call: &str, sigma: f32) -> Result<()> {
        let result = match call {
            "blur" => self.source.blur(sigma),
            "fast-blur" => self.source.fast_blur(sigma),
            _ => bail!("unknown call of image {call:?}"),
        };
        self.output = result.into_bytes();
        Ok(())
    }
}

/// As far as Smalti's 8-bit Gaussian reaches.
fn gaussian_radius(sigma: f32) -> u32 {
    (6.0 * sigma + 1.5) as u32 / 2
}
