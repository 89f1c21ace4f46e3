//! Adds the filters to a picture's stages: band by band where the chain allows it, and in place on the whole otherwise.

use std::sync::Arc;

use anyhow::Result;
use smalti::{Engine, Filter, Image, ImageView, RowStream, Sample};
use smalti_files::{Depth, Notes, Picture, Pixels, with_image};

use crate::coverage::Selection;

/// The filters, and where they apply.
pub struct Chain {
    pub filters: Vec<Filter>,
    pub selection: Selection,
}

impl Chain {
    /// Fails at once if the selection does not suit the picture.
    pub fn attach(self: &Arc<Self>, pixels: Pixels, engine: &Engine, notes: &Notes) -> Result<Pixels> {
        let (shape, chain, engine) = (pixels.shape(), Arc::clone(self), engine.clone());
        let _ = self.selection.on(shape)?;
        for filter in self.filters.iter().filter(|filter| filter.misses(shape)) {
            let (width, height) = (shape.width(), shape.height());
            notes.warn(format_args!("the disc of {filter} covers no pixel of this {width}x{height} picture"));
        }
        match pixels.depth() {
            _ if !pixels.is_streamed() => Ok(chain.on_whole(pixels, engine)),
            Depth::U8 => chain.on_bands::<u8>(pixels, engine),
            Depth::U16 => chain.on_bands::<u16>(pixels, engine),
            Depth::F32 => chain.on_bands::<f32>(pixels, engine),
        }
    }

    fn on_whole(self: Arc<Self>, pixels: Pixels, engine: Engine) -> Pixels {
        let shape = pixels.shape();
        pixels.map_whole(shape, move |mut picture| {
            let coverage = self.selection.on(shape)?;
            with_image!(&mut picture, image => {
                engine.plan(&self.filters, shape)?.run_in_place_within(&mut image.view_mut(), coverage)?;
            });
            Ok(picture)
        })
    }

    fn on_bands<T: Sample>(self: Arc<Self>, pixels: Pixels, engine: Engine) -> Result<Pixels>
    where
        Picture: From<Image<T>>,
    {
        let shape = pixels.shape();
        // A stream holds several times its delay, which for a lens or `border=wrap` is the whole picture.
        if engine.stream::<T>(&self.filters, shape)?.delay() > shape.height() / 4 {
            return Ok(self.on_whole(pixels, engine));
        }
        // Only the page in progress has its buffers.
        let mut started: Option<RowStream<T>> = None;
        let filter = move |band: Picture| {
            let stream = match &mut started {
                Some(stream) => stream,
                None => started.insert(engine.stream(&self.filters, shape)?),
            };
            let rows = ImageView::new(bytemuck::cast_slice::<u8, T>(band.bytes()), band.shape())?;
            let finished = stream.push_within(rows, self.selection.on(shape)?)?;
            let mut samples = Vec::with_capacity(shape.row_len() * finished.shape().height());
            finished.rows().for_each(|row| samples.extend_from_slice(row));
            Ok(Image::from_vec(samples, finished.shape())?.into())
        };
        Ok(pixels.map_bands(filter))
    }
}
