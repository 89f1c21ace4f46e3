//! Moves frames through a filter. A thread reads, a thread filters and the calling thread writes, so the three overlap.

use std::sync::mpsc;
use std::{iter, panic, thread};

use anyhow::Result;

use super::filter::FrameFilter;
use super::{Frame, Source};

/// One for each of the three stages, and one that waits.
const FRAMES: usize = 4;

type Frames = Box<dyn Iterator<Item = Result<Frame>> + Send>;

/// Runs until the source ends, or up to the first error. All frames before that are written.
pub fn pump(
    mut source: impl Source,
    mut filter: FrameFilter,
    mut write: impl FnMut(&mut Frame) -> Result<()>,
) -> Result<()> {
    let (recycle, empty) = mpsc::channel();
    for _ in 0..FRAMES {
        let _ = recycle.send(Frame::new(source.shape())?);
    }
    let read = empty
        .into_iter()
        .map_while(move |mut frame| source.read(&mut frame).map(|has_read| has_read.then_some(frame)).transpose());
    let filtered = ahead(Box::new(read)).map(move |frame| {
        let mut frame = frame?;
        filter(frame.samples()).map(|()| frame)
    });
    for frame in ahead(Box::new(filtered)) {
        let mut frame = frame?;
        write(&mut frame)?;
        let _ = recycle.send(frame);
    }
    Ok(())
}

/// The same frames, made on a thread of their own if the system grants one.
///
/// That thread may be waiting for input that never comes, so it is joined only once it has ended.
fn ahead(frames: Frames) -> Frames {
    let ((hand_over, handed), (sender, receiver)) = (mpsc::channel::<Frames>(), mpsc::channel());
    let make = move || {
        for frame in handed.recv().into_iter().flatten() {
            let is_last = frame.is_err();
            if sender.send(frame).is_err() || is_last {
                break;
            }
        }
    };
    let Ok(thread) = thread::Builder::new().spawn(make) else { return frames };
    let _ = hand_over.send(frames);
    // A panic must not pass for the end of the video.
    let ending = iter::once(thread).filter_map(|thread| thread.join().err().map(|cause| panic::resume_unwind(cause)));
    Box::new(receiver.into_iter().chain(ending))
}

/// Lets a pipe hold a megabyte. With the usual 64 KiB, its two ends wake each other fifty times for an HD frame.
#[cfg(target_os = "linux")]
pub fn widen_pipe(pipe: impl std::os::fd::AsFd) {
    const BYTES: usize = 1 << 20;
    if rustix::pipe::fcntl_getpipe_size(&pipe).is_ok_and(|size| size < BYTES) {
        let _ = rustix::pipe::fcntl_setpipe_size(&pipe, BYTES);
    }
}

/// Only Linux can.
#[cfg(not(target_os = "linux"))]
pub fn widen_pipe<P>(_: P) {}
