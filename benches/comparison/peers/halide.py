"""Halide, compiled beforehand for this CPU and this very size, with Smalti's own arithmetic.

A row is one run of bytes, in which a neighbor is a shifted load. Sums are as narrow as they can be, and no vector
loop tests for the border.
"""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import add

import halide as hl

from ..contenders import Contender, Job, fastest, filling
from . import definitions

U8, U16, I16, I32 = hl.UInt(8), hl.UInt(16), hl.Int(16), hl.Int(32)
CHANNELS = 3

#: The sample at an offset in pixels from the one being computed.
Tap = Callable[[int, int], hl.Expr]

x, y = hl.Var("x"), hl.Var("y")


def contenders(job: Job) -> Iterator[Contender]:
    size = int(job.case.value)
    match job.case.filter:
        case "fragment":
            yield _Program(job).stencil(_fragment, definitions.FRAGMENT_REACH)
        case "sharpen":
            yield _Program(job).stencil(_sharpen, 1)
        case "emboss":
            yield _Program(job).stencil(_emboss, 1)
        # A larger box wants running sums, and would overflow these 16 bits.
        case "box" if size <= 7:
            yield _box(_Program(job), size)
        case "gaussian":
            yield _gaussian(_Program(job), definitions.gaussian_weights(size))


def _total(terms: list[hl.Expr]) -> hl.Expr:
    return reduce(add, terms)


def _fragment(tap: Tap) -> hl.Expr:
    ends = (-definitions.FRAGMENT_REACH, definitions.FRAGMENT_REACH)
    return hl.cast(U8, (_total([hl.cast(U16, tap(dx, dy)) for dx in ends for dy in ends]) + 2) >> 2)


def _sharpen(tap: Tap) -> hl.Expr:
    center = hl.cast(I16, tap(0, 0))
    delta = center * 8 - _total([hl.cast(I16, tap(dx, dy)) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy])
    gain = hl.cast(I16, round(definitions.SHARPEN_AMOUNT * 4096))
    return hl.saturating_cast(U8, center + hl.rounding_mul_shift_right(delta, gain, 15))


def _emboss(tap: Tap) -> hl.Expr:
    return hl.saturating_cast(U8, hl.cast(I16, tap(1, 0)) - hl.cast(I16, tap(0, 0)) + definitions.EMBOSS_BIAS)


def _box(program: "_Program", radius: int) -> Contender:
    window, area = range(-radius, radius + 1), (2 * radius + 1) ** 2

    def down(tap: Tap, dx: int = 0) -> hl.Expr:
        return _total([hl.cast(U16, tap(dx, dy)) for dy in window])

    def mean(columns: list[hl.Expr]) -> hl.Expr:
        return hl.cast(U8, (_total(columns) + area // 2) / area)

    two_passes = program.separable(down, lambda tap: mean([tap(dx, 0) for dx in window]), radius)
    if radius > 1:
        return two_passes
    return fastest(two_passes, program.stencil(lambda tap: mean([down(tap, dx) for dx in window]), radius))


def _gaussian(program: "_Program", weights: list[int]) -> Contender:
    radius = len(weights) // 2
    taps = [(offset, weight) for offset, weight in enumerate(weights, -radius) if weight]

    def down(tap: Tap) -> hl.Expr:
        pairs = [(hl.cast(U16, tap(0, -dy)) + hl.cast(U16, tap(0, dy))) * weight for dy, weight in taps if dy > 0]
        # Centered on 0, the sums are signed 16-bit numbers, which x86 multiplies and adds in pairs.
        return hl.cast(I16, _total([*pairs, hl.cast(U16, tap(0, 0)) * weights[radius]]) - 32768)

    def across(tap: Tap) -> hl.Expr:
        total = _total([hl.cast(I32, tap(dx, 0)) * weight for dx, weight in taps])
        return hl.cast(U8, (total + (32768 * 256 + 32768)) >> 16)

    return program.separable(down, across, radius)


class _Program:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.height = job.frame.source.shape[0]
        self.out = job.frame.out.reshape(self.height, -1)
        self.length = self.out.shape[1]
        self.source = hl.Buffer(job.frame.source.reshape(self.height, -1))
        self.target = hl.get_host_target().with_feature(hl.TargetFeature.NoAsserts)
        self.lanes = self.target.natural_vector_size(U8)

    def stencil(self, formula: Callable[[Tap], hl.Expr], reach: int) -> Contender:
        """The middle of each row is one output, and its two short ends are two more."""
        margin = reach * CHANNELS

        def part(start: int, place: Callable[[hl.Expr], hl.Expr]) -> hl.Func:
            func = hl.Func()
            func[x, y] = formula(lambda dx, dy: self._read(place(x + start + dx * CHANNELS), dy))
            return func

        middle = part(margin, lambda column: column)
        self._schedule(middle)
        ends = [part(start, self._clamp).bound(x, 0, margin).unroll(x) for start in (0, self.length - margin)]
        outputs = [self.out[:, margin:-margin], self.out[:, :margin], self.out[:, -margin:]]
        return self._compile([middle, *ends], [hl.Buffer(output) for output in outputs])

    def separable(self, down: Callable[[Tap], hl.Expr], across: Callable[[Tap], hl.Expr], reach: int) -> Contender:
        """Sums columns into one padded row, which stays in the first cache, then sums along it."""
        margin = reach * CHANNELS
        inside, pad = hl.RDom([(0, self.length)]), hl.RDom([(0, margin)])
        sums = down(lambda _, dy: self._read(inside.x, dy))
        row, result = hl.Func(), hl.Func()
        row[x, y] = hl.undef(sums.type())
        row[inside.x, y] = sums
        row[pad.x - margin, y] = row[pad.x % CHANNELS, y]
        row[pad.x + self.length, y] = row[pad.x % CHANNELS + self.length - CHANNELS, y]
        result[x, y] = across(lambda dx, _: row[x + dx * CHANNELS, y])
        self._schedule(result)
        row.compute_at(result, y).store_in(hl.MemoryType.Stack).align_bounds(x, self.lanes)
        row.update(0).vectorize(inside.x, self.lanes)
        row.update(1).unscheduled()
        row.update(2).unscheduled()
        return self._compile([result.bound(x, 0, self.length)], [hl.Buffer(self.out)])

    def _read(self, column: hl.Expr, dy: int) -> hl.Expr:
        return self.source[column, hl.clamp(y + dy, 0, self.height - 1)]

    def _clamp(self, column: hl.Expr) -> hl.Expr:
        return hl.clamp(column / CHANNELS, 0, self.length // CHANNELS - 1) * CHANNELS + column % CHANNELS

    def _schedule(self, func: hl.Func) -> None:
        func.vectorize(x, self.lanes)

    def _compile(self, funcs: list[hl.Func], outputs: list[hl.Buffer]) -> Contender:
        compiled = hl.Pipeline(funcs).compile_to_callable([], self.target)
        return filling("Halide", "vectorized, compiled beforehand", self.job.frame, lambda: compiled(*outputs))
