//! Keeps the engine on the threads of an application's own rayon pool.

use std::sync::Arc;

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use smalti::{Engine, Filter, Image, Layout, Shape};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let blur: Filter = "gaussian:sigma=2".parse()?;
    let shape = Shape::new(640, 480, Layout::Gray);
    let original = Image::from_vec((0..640 * 480).map(|index| (index % 251) as u8).collect(), shape)?;
    let (mut image, mut images) = (original.clone(), vec![original.clone(); 4]);

    let pool = Arc::new(ThreadPoolBuilder::new().num_threads(3).build()?);
    let engine = Engine::builder().pool(Arc::clone(&pool)).build()?;
    engine.apply_in_place(&blur, &mut image.view_mut())?;
    assert_eq!(engine.threads(), 3);

    let engine = Engine::new();
    pool.install(|| images.par_iter_mut().try_for_each(|image| engine.apply_in_place(&blur, &mut image.view_mut())))?;

    assert_ne!(image, original);
    assert!(images.iter().all(|other| *other == image));
    // The global pool can still be set up, so nothing has started it.
    ThreadPoolBuilder::new().build_global()?;
    println!("5 images were filtered without the global pool");
    Ok(())
}
