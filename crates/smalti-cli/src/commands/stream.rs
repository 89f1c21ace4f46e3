//! `smalti stream`: a thread reads, a thread filters and the main thread writes, passing a few frames round.

use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use smalti::{Engine, Filter, Image, PixelFormat, Plan, Sample, Shape};

use crate::engine::EngineArgs;
use crate::report::{self, Usage};

const EXAMPLES: &str = "\
Example:
  ffmpeg -i in.mp4 -f rawvideo -pix_fmt rgb24 - |
    smalti stream --size 1920x1080 --format rgb24 -f gaussian:sigma=3 |
    ffmpeg -f rawvideo -pix_fmt rgb24 -video_size 1920x1080 -framerate 30 -i - -pix_fmt yuv420p out.mp4";

/// On each side of the filter: one frame for it, and one for the pipe.
const FRAMES_PER_SIDE: usize = 2;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The width and height of a frame, as in 1920x1080
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: (usize, usize),

    /// The pixel format, under FFmpeg's name for it
    #[arg(long, ignore_case = true, value_parser = format_parser())]
    format: PixelFormat,

    /// A filter, as name or name:key=value,key=value; repeat it for a chain
    #[arg(short, long = "filter", value_name = "FILTER", required = true)]
    filters: Vec<Filter>,

    #[command(flatten)]
    engine: EngineArgs,
}

fn format_parser() -> impl TypedValueParser<Value = PixelFormat> {
    PossibleValuesParser::new(PixelFormat::ALL.iter().map(|format| format.name())).try_map(|name| name.parse())
}

pub(super) fn parse_size(text: &str) -> Result<(usize, usize), String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=Shape::MAX_SIDE).contains(side));
    text.split_once(['x', 'X'])
        .and_then(|(width, height)| side(width).zip(side(height)))
        .ok_or_else(|| format!("write WxH, as in 1920x1080, with sides from 1 to {}", Shape::MAX_SIDE))
}

pub fn run(args: Args) -> Result<ExitCode> {
    let engine = args.engine.build()?;
    ensure!(
        !io::stdin().is_terminal() && !io::stdout().is_terminal(),
        Usage("raw frames do not belong on a terminal: redirect standard input and standard output".into())
    );
    let shape = Shape::new(args.size.0, args.size.1, args.format.layout());
    for filter in args.filters.iter().filter(|filter| filter.misses(shape)) {
        report::line(format_args!("warning: the disc of {filter} covers no pixel of a {shape} frame"));
    }
    match args.format.bits() {
        8 => stream::<u8>(&engine, &args.filters, shape)?,
        16 => stream::<u16>(&engine, &args.filters, shape)?,
        _ => stream::<f32>(&engine, &args.filters, shape)?,
    }
    Ok(ExitCode::SUCCESS)
}

/// One end of a loop of frames: it takes them from the other end, and hands them back when done with them.
struct Station<T> {
    inbox: Receiver<Image<T>>,
    outbox: Sender<Image<T>>,
}

/// The producer's and the consumer's end of a loop, with all frames waiting for the producer.
fn frame_loop<T: Sample>(shape: Shape) -> Result<(Station<T>, Station<T>)> {
    let ((to_producer, empty), (to_consumer, full)) = (mpsc::channel(), mpsc::channel());
    for _ in 0..FRAMES_PER_SIDE {
        to_producer.send(Image::new(shape)?)?;
    }
    Ok((Station { inbox: empty, outbox: to_consumer }, Station { inbox: full, outbox: to_producer }))
}

fn stream<T: Sample>(engine: &Engine, chain: &[Filter], shape: Shape) -> Result<()> {
    let plan = engine.plan::<T>(chain, shape)?;
    let ((reader, sources), (results, writer)) = (frame_loop(shape)?, frame_loop(shape)?);
    let stages = [
        thread::Builder::new().spawn(move || filter_frames(plan, sources, results))?,
        thread::Builder::new().spawn(move || read_frames(reader))?,
    ];
    if let Err(error) = write_frames(writer) {
        // The reader may be waiting for input that never comes, so it is not joined.
        return report::ignore_closed_pipe(Err(error)).context("cannot write to standard output");
    }
    stages.into_iter().try_for_each(|stage| stage.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

fn read_frames<T: Sample>(frames: Station<T>) -> Result<()> {
    let mut input = io::stdin().lock();
    for (whole, mut frame) in frames.inbox.iter().enumerate() {
        let bytes = bytemuck::cast_slice_mut(frame.as_mut_slice());
        match fill(&mut input, bytes).context("cannot read standard input")? {
            0 => break,
            read if read < bytes.len() => bail!(
                "the input ends in a partial frame: frame {} has {read} of {} bytes; check --size and --format",
                whole + 1,
                bytes.len()
            ),
            _ => swap_if_big_endian(&mut frame),
        }
        if frames.outbox.send(frame).is_err() {
            break;
        }
    }
    Ok(())
}

fn filter_frames<T: Sample>(mut plan: Plan<T>, sources: Station<T>, results: Station<T>) -> Result<()> {
    for (source, mut result) in sources.inbox.iter().zip(&results.inbox) {
        plan.run(source.view(), &mut result.view_mut())?;
        // A neighbor that has stopped ends this loop through its inbox.
        let _ = sources.outbox.send(source);
        let _ = results.outbox.send(result);
    }
    Ok(())
}

fn write_frames<T: Sample>(frames: Station<T>) -> io::Result<()> {
    let mut output = io::stdout().lock();
    for mut frame in &frames.inbox {
        swap_if_big_endian(&mut frame);
        output.write_all(bytemuck::cast_slice(frame.as_slice()))?;
        output.flush()?;
        let _ = frames.outbox.send(frame);
    }
    Ok(())
}

/// Reads until the buffer is full or the input ends, and returns the count of bytes.
fn fill(input: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match input.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// Converts between the little-endian samples of the stream and the machine's.
fn swap_if_big_endian<T: Sample>(frame: &mut Image<T>) {
    if cfg!(target_endian = "big") {
        frame.as_mut_slice().iter_mut().for_each(|sample| bytemuck::bytes_of_mut(sample).reverse());
    }
}
