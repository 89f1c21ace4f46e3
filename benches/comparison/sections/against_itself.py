"""How Smalti's cost changes with the layout, the threads, the size and the radius."""

from collections.abc import Iterator

from ..cases import Case
from ..contenders import ours, require_same
from ..frames import FULL_HD, LARGE, Kind, frame
from ..limits import CORES, arithmetic, plain_copy
from ..options import Options
from ..tables import Cell, Table, at_least, at_most
from ..timing import race

SMALL_SIZES = ((64, 64), (128, 128), (256, 256), (400, 400), (640, 480), (1280, 720))
HUGE = (20000, 12000)

#: A filter that takes this many copies' time on one thread is bound by arithmetic, not by memory.
COMPUTE_BOUND_COPIES = 3


def layouts(options: Options) -> Iterator[Table]:
    table = Table(
        "Layouts and transparency",
        "8-bit samples at 1920x1080 on one thread, as time per byte. The transparent image has random alpha.",
        ["Case", "Gray over RGB", "Opaque RGBA over RGB", "Transparent over opaque RGBA"],
    )
    kinds: list[Kind] = ["rgb", "gray", "opaque", "transparent"]
    for case in options.cases:
        timers = [ours(case, frame(FULL_HD, kind), 1).time for kind in kinds]
        rgb, gray, opaque, transparent = race(timers, 0.15 * options.effort)
        per_byte, alpha = [gray.over(rgb, 3), opaque.over(rgb, 3 / 4)], transparent.over(opaque)
        has_goal = case.is_blur or case.filter in ("sharpen", "emboss")
        cells: list[Cell] = [at_most(ratio, 1.3) if has_goal else ratio for ratio in per_byte]
        table.rows.append([case.label, *cells, at_most(alpha, 5) if case.is_blur else alpha])
    yield table


def scaling(options: Options) -> Iterator[Table]:
    table = Table(
        "Two threads",
        f"The speed-up over one thread, for RGB8. The goal applies where one thread takes at least "
        f"{COMPUTE_BOUND_COPIES} copies' time.\nThe control is a hash in two halves, timed in the same rounds: "
        "well under 2, the machine had no whole second core to give.",
        ["Case", "1920x1080", "Control", "6000x4000", "Control"],
    )
    for case in options.cases if CORES > 1 else []:
        row: list[Cell] = [case.label]
        for pixels in (frame(FULL_HD), frame(LARGE)):
            single, double = ours(case, pixels, 1), ours(case, pixels, 2)
            require_same(case, single, double)
            timers = [single.time, double.time, plain_copy(pixels, 1), arithmetic(1), arithmetic(2)]
            one, two, copy, whole, halves = race(timers, 0.15 * options.effort)
            is_compute_bound = one.over(copy).median >= COMPUTE_BOUND_COPIES
            row += [at_least(one.over(two), 1.7) if is_compute_bound else one.over(two), whole.over(halves)]
        table.rows.append(row)
    yield table


def small(options: Options) -> Iterator[Table]:
    table = Table(
        "Small images",
        "The default's time over that of one thread, for RGB8.",
        ["Case", *(f"{width}x{height}" for width, height in SMALL_SIZES)],
    )
    for case in options.cases:
        row: list[Cell] = [case.label]
        for pixels in map(frame, SMALL_SIZES):
            default, one = race([ours(case, pixels, threads).time for threads in (None, 1)], 0.08 * options.effort)
            row.append(at_most(default.over(one), 1.1))
        table.rows.append(row)
    yield table


def huge(options: Options) -> Iterator[Table]:
    table = Table(
        "240 megapixels",
        "RGB8 at 20000x12000 on one thread.",
        ["Case", "ms", "Time per pixel over that at 6000x4000"],
    )
    scale = LARGE[0] * LARGE[1] / (HUGE[0] * HUGE[1])
    for case in options.cases:
        big, usual = race([ours(case, frame(size), 1).time for size in (HUGE, LARGE)], 0.3 * options.effort)
        table.rows.append([case.label, big.ms, at_most(big.over(usual, scale), 1.3)])
    frame.cache_clear()
    yield table


def radius(options: Options) -> Iterator[Table]:
    table = Table("A box of radius 500", "RGB8 on one thread.", ["Size", "ms", "Time over that of radius 25"])
    for size in (FULL_HD, LARGE) if any(case.name == "box-25" for case in options.cases) else ():
        wide, narrow = race([ours(Case("box", r), frame(size), 1).time for r in (500, 25)], 0.5 * options.effort)
        table.rows.append([f"{size[0]}x{size[1]}", wide.ms, at_most(wide.over(narrow), 1.5)])
    yield table
