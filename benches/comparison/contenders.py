"""One way to compute a case, and the check of what it computed."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

import smalti

from .cases import Case
from .frames import Array, Frame
from .timing import Timer, race

#: A peer that is further from Smalti than this many 8-bit levels on average was asked for some other filter.
MOST_MEAN_DIFFERENCE = 4


class WrongOutput(Exception):
    """Two calls that are compared do not compute the same thing."""


@dataclass(frozen=True)
class Job:
    case: Case
    frame: Frame
    threads: int


@dataclass(frozen=True)
class Contender:
    library: str
    call: str
    time: Timer
    output: Callable[[], Array]
    #: Smalti as this contender's callers would reach it, where that is not the Python package.
    rival: "Contender | None" = None


def timer(run: Callable[[], object]) -> Timer:
    def time(count: int) -> float:
        start = perf_counter()
        for _ in range(count):
            run()
        return perf_counter() - start

    return time


def filling(library: str, call: str, frame: Frame, run: Callable[[], object]) -> Contender:
    """A call that writes into the frame's output."""

    def output() -> Array:
        frame.out.fill(0)
        run()
        return frame.out.copy()

    return Contender(library, call, timer(run), output)


def ours(case: Case, frame: Frame, threads: int | None, isa: str | None = None) -> Contender:
    text, source, out = case.text, frame.source, frame.out
    return filling("Smalti", "`apply`", frame, lambda: smalti.apply(source, text, out=out, isa=isa, threads=threads))


def fastest(*candidates: Contender) -> Contender:
    times = race([candidate.time for candidate in candidates], 0.03)
    return min(zip(candidates, times, strict=True), key=lambda pair: pair[1].over(times[0]).median)[0]


def agreement(contender: Contender, expected: Array) -> str:
    """How the contender's output differs from Smalti's, in words."""
    output = contender.output().reshape(expected.shape)
    difference = np.maximum(output, expected) - np.minimum(output, expected)
    if not difference.any():
        return "exact"
    mean = float(difference.mean())
    if mean > MOST_MEAN_DIFFERENCE * np.iinfo(expected.dtype).max / 255:
        raise WrongOutput(f"{contender.library} {contender.call} is {mean:.1f} from Smalti on average")
    return f"off by up to {difference.max()}"


def require_same(case: Case, first: Contender, *others: Contender) -> None:
    expected = first.output().ravel()
    if not all(np.array_equal(other.output().ravel(), expected) for other in others):
        raise WrongOutput(f"Smalti's settings disagree on {case.text}")
