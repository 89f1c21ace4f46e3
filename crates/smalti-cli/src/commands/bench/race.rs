//! Interleaved timing. A machine's speed drifts, so only times from the same round are ever divided.

use std::hint::black_box;
use std::slice;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use smalti::{Engine, Filter, Image, Plan, Sample};

/// A quick call is repeated for this long, to rise above the clock's grain.
const BATCH: Duration = Duration::from_millis(2);
/// No further round starts after this, once there are the fewest.
const BUDGET: Duration = Duration::from_millis(500);
const FEWEST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 15;

/// The medians of one engine.
pub struct Timing {
    pub seconds: f64,
    pub pixels_per_second: f64,
    /// The first engine's time over this one's.
    pub speedup: f64,
    /// This one's time over a plain copy's.
    pub copy_ratio: f64,
}

/// One filter, prepared on several engines.
pub struct Race<'a, T> {
    source: &'a Image<T>,
    output: Image<T>,
    plans: Vec<Plan<T>>,
}

impl<'a, T: Sample> Race<'a, T> {
    /// Fails unless every engine gives the bytes of the first.
    pub fn checked(engines: &[Engine], filter: &Filter, source: &'a Image<T>) -> Result<Self> {
        let plans = engines.iter().map(|engine| engine.plan(slice::from_ref(filter), source.shape()));
        let mut race = Self { source, output: Image::new(source.shape())?, plans: plans.collect::<Result<_, _>>()? };
        if let Some(index) = race.first_to_differ()? {
            let (backend, isa) = (engines[index].backend(), engines[index].isa());
            bail!("{filter}: {backend} on {isa} differs from {}, which is a bug in Smalti", engines[0].backend());
        }
        Ok(race)
    }

    fn first_to_differ(&mut self) -> Result<Option<usize>> {
        let mut expected = Image::new(self.source.shape())?;
        self.plans[0].run(self.source.view(), &mut expected.view_mut())?;
        for (index, plan) in self.plans.iter_mut().enumerate().skip(1) {
            // A sample that is never written must not pass on the strength of the run before.
            let stale: &mut [u8] = bytemuck::cast_slice_mut(self.output.as_mut_slice());
            stale.iter_mut().zip(bytemuck::cast_slice::<T, u8>(expected.as_slice())).for_each(|(to, from)| *to = !from);
            plan.run(self.source.view(), &mut self.output.view_mut())?;
            if self.output != expected {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// A timing for each engine, in their order.
    pub fn run(mut self) -> Result<Vec<Timing>> {
        let (start, mut rounds) = (Instant::now(), Vec::new());
        while rounds.len() < FEWEST_ROUNDS || (rounds.len() < MOST_ROUNDS && start.elapsed() < BUDGET) {
            rounds.push(self.round()?);
        }
        let pixels = self.source.shape().width() as f64 * self.source.shape().height() as f64;
        Ok((0..self.plans.len()).map(|index| summarize(&rounds, index, pixels)).collect())
    }

    fn round(&mut self) -> Result<Round> {
        let (source, output) = (self.source, &mut self.output);
        let copy = seconds(|| {
            black_box(output.as_mut_slice()).copy_from_slice(source.as_slice());
            Ok(())
        })?;
        let plans = self.plans.iter_mut().map(|plan| seconds(|| plan.run(source.view(), &mut output.view_mut())));
        Ok(Round { copy, plans: plans.collect::<Result<_>>()? })
    }
}

/// Seconds for one call of each.
struct Round {
    copy: f64,
    plans: Vec<f64>,
}

fn seconds(mut call: impl FnMut() -> Result<(), smalti::Error>) -> Result<f64> {
    // Doubling the count keeps the clock out of the loop, and the batches before the last warm caches and threads.
    let mut count = 1u32;
    loop {
        let start = Instant::now();
        (0..count).try_for_each(|_| call())?;
        let elapsed = start.elapsed();
        if elapsed >= BATCH {
            return Ok(elapsed.as_secs_f64() / f64::from(count));
        }
        count *= 2;
    }
}

fn summarize(rounds: &[Round], index: usize, pixels: f64) -> Timing {
    let median = |of: &dyn Fn(&Round) -> f64| {
        let mut values: Vec<f64> = rounds.iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
    };
    let seconds = median(&|round| round.plans[index]);
    Timing {
        seconds,
        pixels_per_second: pixels / seconds,
        speedup: median(&|round| round.plans[0] / round.plans[index]),
        copy_ratio: median(&|round| round.plans[index] / round.copy),
    }
}

#[cfg(test)]
mod tests {
    use smalti::{Layout, Shape};

    use super::*;

    #[test]
    fn a_plan_with_other_output_is_found() {
        let source = Image::<u8>::from_vec(vec![0, 90, 0], Shape::new(3, 1, Layout::Gray)).unwrap();
        let engines = [Engine::new(), Engine::new(), Engine::new()];
        let mut race = Race::checked(&engines, &"box".parse().unwrap(), &source).unwrap();
        race.plans[2] = Engine::new().plan(&[], source.shape()).unwrap();
        assert_eq!(race.first_to_differ().unwrap(), Some(2));
    }

    #[test]
    fn ratios_pair_the_times_of_one_round() {
        let rounds = [(1.0, [8.0, 2.0]), (2.0, [64.0, 16.0]), (8.0, [4.0, 4.0])];
        let timing = summarize(&rounds.map(|(copy, plans)| Round { copy, plans: plans.into() }), 1, 100.0);
        assert_eq!(
            [timing.seconds, timing.pixels_per_second, timing.speedup, timing.copy_ratio],
            [4.0, 25.0, 4.0, 2.0]
        );
    }
}
