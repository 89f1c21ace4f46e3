//! What the JavaScript package calls. `js/index.ts` checks the types of its arguments and gives it its public form.
#![cfg(feature = "bindings")]

mod catalog;

use smalti::{Backend, Coverage, Engine, Filter, ImageView, ImageViewMut, Layout, Region, Sample, Shape};
use wasm_bindgen::prelude::*;

/// The canonical text of a filter.
#[wasm_bindgen]
pub fn canonical(filter: &str) -> Result<String, JsError> {
    Ok(filter.parse::<Filter>()?.to_string())
}

/// All that one call needs but the samples.
#[wasm_bindgen]
pub struct Job {
    shape: Shape,
    backend: Backend,
    chain: Vec<Filter>,
    regions: Option<Vec<Region>>,
    mask: Option<Vec<u8>>,
    invert: bool,
}

#[wasm_bindgen]
impl Job {
    /// An empty chain for all of an image of this shape.
    #[wasm_bindgen(constructor)]
    pub fn new(width: usize, height: usize, channels: usize, alpha: bool, scalar: bool) -> Result<Job, JsError> {
        let layout = Layout::ALL.iter().find(|layout| (layout.channels(), layout.has_alpha()) == (channels, alpha));
        let layout =
            layout.ok_or_else(|| JsError::new(&format!("alpha cannot be {alpha} where channels is {channels}")))?;
        let backend = if scalar { Backend::Scalar } else { Backend::Simd };
        let shape = Shape::new(width, height, *layout);
        Ok(Self { shape, backend, chain: Vec::new(), regions: None, mask: None, invert: false })
    }

    /// Appends a filter to the chain.
    pub fn filter(&mut self, text: &str) -> Result<(), JsError> {
        self.chain.push(text.parse()?);
        Ok(())
    }

    /// Adds regions, each given by its x, y, width and height.
    pub fn regions(&mut self, numbers: &[i32], ellipses: bool) -> Result<(), JsError> {
        let region = if ellipses { Region::ellipse } else { Region::rectangle };
        let regions = self.regions.get_or_insert_default();
        for &[x, y, width, height] in numbers.as_chunks().0 {
            regions.push(region(x.into(), y.into(), width.try_into()?, height.try_into()?)?);
        }
        Ok(())
    }

    /// Sets each pixel's coverage.
    pub fn mask(&mut self, mask: Vec<u8>) {
        self.mask = Some(mask);
    }

    /// Swaps what is covered and what is not.
    pub fn invert(&mut self, invert: bool) {
        self.invert = invert;
    }

    /// Filters 8-bit samples.
    pub fn run_u8(&self, samples: Vec<u8>) -> Result<Vec<u8>, JsError> {
        self.run(samples)
    }

    /// Filters 16-bit samples.
    pub fn run_u16(&self, samples: Vec<u16>) -> Result<Vec<u16>, JsError> {
        self.run(samples)
    }

    /// Filters floating-point samples.
    pub fn run_f32(&self, samples: Vec<f32>) -> Result<Vec<f32>, JsError> {
        self.run(samples)
    }
}

impl Job {
    /// The samples are a copy already, so they are filtered where they are.
    fn run<T: Sample>(&self, mut samples: Vec<T>) -> Result<Vec<T>, JsError> {
        let mut coverage = Coverage::new().invert(self.invert);
        if let Some(regions) = &self.regions {
            coverage = coverage.regions(regions);
        }
        if let Some(mask) = &self.mask {
            let shape = Shape::new(self.shape.width(), self.shape.height(), Layout::Gray);
            coverage = coverage.mask(ImageView::new(mask, shape)?);
        }
        let mut plan = Engine::builder().backend(self.backend).build()?.plan(&self.chain, self.shape)?;
        plan.run_in_place_within(&mut ImageViewMut::new(&mut samples, self.shape)?, coverage)?;
        Ok(samples)
    }
}
