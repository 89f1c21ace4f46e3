"""Interleaved timing. A machine's speed drifts, so only times from the same round are ever divided."""

import random
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

#: Runs something so many times, and returns the seconds that took.
Timer = Callable[[int], float]

BATCH_SECONDS = 0.002
#: A call this slow dwarfs cold caches and sleeping threads, so it needs no warming up.
SLOW_SECONDS = 0.04
FEWEST_ROUNDS, MOST_ROUNDS = 3, 200


@dataclass(frozen=True)
class Spread:
    """A median between its quartiles."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class Times:
    """Seconds for one call, round by round. Slow calls drop out after the first rounds."""

    rounds: list[float]

    def median_beside(self, other: "Times") -> float:
        """Over the rounds that both took part in."""
        return statistics.median(self.rounds[: len(other.rounds)])

    def over(self, other: "Times") -> Spread:
        ratios = [mine / theirs for mine, theirs in zip(self.rounds, other.rounds, strict=False)]
        return Spread(*statistics.quantiles(ratios, n=4, method="inclusive"))


def race(timers: Sequence[Timer], seconds_each: float) -> list[Times]:
    """Times all in rounds of shuffled order, giving each about as many seconds."""
    estimates = [_estimate(timer) for timer in timers]
    batches = [max(1, round(BATCH_SECONDS / estimate)) for estimate in estimates]
    warm_ups = [int(estimate < SLOW_SECONDS) for estimate in estimates]
    rounds = [
        min(max(round(seconds_each / (estimate * (batch + warm_up))), FEWEST_ROUNDS), MOST_ROUNDS)
        for estimate, batch, warm_up in zip(estimates, batches, warm_ups, strict=True)
    ]
    results = [Times([]) for _ in timers]
    shuffler = random.Random(1)
    for number in range(max(rounds)):
        running = [index for index, count in enumerate(rounds) if number < count]
        for index in shuffler.sample(running, len(running)):
            if warm_ups[index]:
                timers[index](1)
            results[index].rounds.append(timers[index](batches[index]) / batches[index])
    return results


def _estimate(timer: Timer) -> float:
    first = timer(1)
    return first if first > SLOW_SECONDS else min(timer(1), timer(1))
