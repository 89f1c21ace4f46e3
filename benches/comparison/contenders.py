"""Ways to compute a case, and the match between them: first their outputs, then their times."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from time import perf_counter

import numpy as np

import smalti

from . import UnfairComparison
from .cases import Case
from .frames import Array, Frame
from .levels import available
from .results import COPY, Result
from .timing import Timer, race

#: A peer that is further from Smalti than this share of full scale on average was asked for some other filter.
MOST_MEAN_DIFFERENCE = 4 / 255


@dataclass(frozen=True)
class Job:
    case: Case
    frame: Frame
    threads: int = 1
    level: str = available()[0]


@dataclass(frozen=True)
class Contender:
    library: str
    call: str
    time: Timer
    #: None for a yardstick that computes something else, such as a copy.
    output: Callable[[], Array] | None = None
    #: Smalti as this contender's callers would reach it, where that is not the Python package.
    rival: "Contender | None" = None


def timer(run: Callable[[], object]) -> Timer:
    def time(count: int) -> float:
        start = perf_counter()
        for _ in range(count):
            run()
        return perf_counter() - start

    return time


def returning(library: str, call: str, run: Callable[[], object]) -> Contender:
    """A call that allocates its result."""
    return Contender(library, call, timer(run), lambda: np.asarray(run()))


def filling(library: str, call: str, frame: Frame, run: Callable[[], object]) -> Contender:
    """A call that writes into the frame's output."""

    def output() -> Array:
        frame.out.fill(0)
        run()
        return frame.out.copy()

    return Contender(library, call, timer(run), output)


def ours(filters: str | list[str], frame: Frame, threads: int | None = 1) -> Contender:
    source, out, call = frame.source, frame.out, filters if isinstance(filters, str) else " ".join(filters)
    return filling("Smalti", call, frame, lambda: smalti.apply(source, filters, out=out, threads=threads))


def plain_copy(frame: Frame) -> Contender:
    """What no filter can beat."""
    return Contender(COPY, "numpy.copyto", timer(lambda: np.copyto(frame.out, frame.source)))


def fastest(*candidates: Contender) -> Contender:
    times = race([candidate.time for candidate in candidates], 0.03)
    return min(zip(candidates, times, strict=True), key=lambda pair: pair[1].over(times[0]).median)[0]


def play(section: str, job: Job, package: Contender, others: Sequence[Contender], seconds: float) -> Iterator[Result]:
    """Smalti against each of the others, with about so many seconds for each."""
    expected = package.output() if package.output else None
    rivals = list(dict.fromkeys(other.rival for other in others if other.rival))
    differences = {entrant: _difference(job, entrant, expected) for entrant in (*others, *rivals)}
    if any(differences[rival] for rival in rivals):
        raise UnfairComparison(f"Smalti's crate and package disagree on {job.case.name}")
    entrants = [package, *differences]
    times = dict(zip(entrants, race([entrant.time for entrant in entrants], seconds), strict=True))
    width, height = job.frame.size
    for other in others:
        mine, theirs = times[other.rival or package], times[other]
        ratio = theirs.over(mine)
        yield Result(
            *(section, job.case.name, job.frame.image, f"{width}x{height}", job.level, job.threads),
            *(other.library, other.call, "µs", mine.median_beside(theirs) * 1e6, theirs.median_beside(mine) * 1e6),
            *(ratio.median, ratio.low, ratio.high, differences[other]),
        )


def _difference(job: Job, contender: Contender, expected: Array | None) -> float:
    if expected is None or not contender.output:
        return float("nan")
    output = contender.output().reshape(expected.shape)
    if np.array_equal(output, expected):
        return 0.0
    difference = np.maximum(output, expected) - np.minimum(output, expected)
    mean, full_scale = difference.mean(), 1 if expected.dtype.kind == "f" else np.iinfo(expected.dtype).max
    if not mean <= MOST_MEAN_DIFFERENCE * full_scale:
        raise UnfairComparison(f"{job.case.name}: {contender.library} is {mean:.3g} from Smalti on average")
    return float(difference.max())
