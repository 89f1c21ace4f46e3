"""Chains, in-place calls, regions and masks, each against the plainer way, for RGB8 at 6000x4000 on one thread."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import smalti

from ..cases import Case
from ..contenders import Contender, Job, filling, ours, play, timer
from ..frames import LARGE, Array, Frame, frame
from ..options import Options
from ..results import Result

LINKS = ["box", "sharpen", "emboss"]
IN_PLACE = {
    "box-1": ["box"],
    "gaussian-3": ["gaussian:3"],
    "fast-gaussian-20": ["fast-gaussian:20"],
    "sharpen": ["sharpen"],
    "+".join(LINKS): LINKS,
}
BLUR = "gaussian:10"
REGIONS = [(200 + 570 * number, 150 + 390 * (7 * number % 10), 100, 100) for number in range(10)]

#: What the results are against.
ONE_BY_ONE, WITH_OUT, WHOLE, READING = "Its links", "A destination", "The whole picture", "Its reading and its area"

apply = partial(smalti.apply, threads=1)


def run(options: Options) -> Iterator[Result]:
    rows: list[tuple[str, Callable[[Frame], list[Contender]]]] = [
        ("chain", _chain),
        *((name, partial(_in_place_and_apart, chain)) for name, chain in IN_PLACE.items()),
        ("regions", _regions),
        ("mask", _mask),
    ]
    for name, contenders in rows:
        if options.selects(Case(name), "rgb8", LARGE):
            job = Job(Case(name), frame(LARGE))
            mine, *others = contenders(job.frame)
            yield from play("flow", job, mine, others, 0.8 * options.effort)


def _chain(pixels: Frame) -> list[Contender]:
    spare = pixels.out.copy()

    def one_by_one() -> None:
        for link, source, out in zip(
            LINKS, (pixels.source, pixels.out, spare), (pixels.out, spare, pixels.out), strict=True
        ):
            apply(source, link, out=out)

    return [ours(LINKS, pixels), filling(ONE_BY_ONE, "one by one", pixels, one_by_one)]


def _in_place_and_apart(chain: list[str], pixels: Frame) -> list[Contender]:
    return [_in_place(chain, pixels), replace(ours(chain, pixels), library=WITH_OUT)]


def _regions(pixels: Frame) -> list[Contender]:
    return [_in_place([BLUR], pixels, regions=REGIONS), replace(_in_place([BLUR], pixels), library=WHOLE, output=None)]


def _mask(pixels: Frame) -> list[Contender]:
    # Written all over: untouched zeros would all be one page, which costs nothing to read.
    mask = np.full(pixels.source.shape[:2], 0, np.uint8)
    for x, y, width, height in REGIONS:
        mask[y : y + height, x : x + width] = 255
    regions, read = _in_place([BLUR], pixels, regions=REGIONS), timer(mask.max)
    both = Contender(READING, "numpy.max, and regions", lambda count: read(count) + regions.time(count), regions.output)
    return [_in_place([BLUR], pixels, mask=mask), both]


def _in_place(chain: list[str], pixels: Frame, **area: Any) -> Contender:
    call = partial(apply, pixels.out, chain, out=pixels.out, **area)

    def output() -> Array:
        np.copyto(pixels.out, pixels.source)
        return np.array(call())

    return Contender("Smalti", " ".join(chain), timer(call), output)
