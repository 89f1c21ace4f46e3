"""Whole calls against OpenCV's, on every size, type and CPU level."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import cv2
import numpy as np

import smalti

from .. import levels
from ..cases import Case
from ..contenders import Job, play, returning
from ..frames import FULL_HD, Array, Size, frame
from ..options import Options
from ..results import Result, mean, worst

SIZES = ((64, 64), (224, 224), (640, 480), FULL_HD)
INTEGERS = ("gray8", "rgb8", "rgbx8", "gray16", "rgb16")
FLOATS = ("grayf32", "rgbf32")
CASES = (
    *(Case("box", radius) for radius in (1, 2, 5, 25)),
    *(Case("gaussian", side=side) for side in (3, 5)),
    *(Case("gaussian", sigma) for sigma in (0.4, 0.7, 1, 3, 10)),
    Case("convolve", side=3),
    *(Case("dilate", side=side) for side in (3, 15)),
    *(Case("median", side=side) for side in (3, 5)),
)
#: No weight is 0, so neither side can leave a tap out.
WEIGHTS = np.array([[-1, -1, -1], [-1, 9, -1], [-1, -1, -1]], np.float32)


def run(options: Options) -> Iterator[Result]:
    cells = [(c, i, s) for s in SIZES for i in INTEGERS + FLOATS for c in CASES if options.selects(c, i, s)]
    for level in (level for level in levels.available() if level in (options.levels or [level])):
        found = []
        with levels.holding(level), ProcessPoolExecutor(1, get_context("spawn")) as process:
            process.submit(levels.check, level).result()
            for cell in cells:
                # One at a time, so that this process is asleep while the other measures.
                results = process.submit(_measure, options, level, *cell).result()
                found += results
                yield from results
        for name, images in (("integers", INTEGERS), ("floats", FLOATS)):
            if part := [result for result in found if result.image in images]:
                print(f"{level}, {name}: mean {mean(part):.2f}x, worst {worst(part).ratio:.2f}x, {worst(part).cell}")


def _measure(options: Options, level: str, case: Case, image: str, size: Size) -> list[Result]:
    cv2.setNumThreads(1)
    pixels = frame(size, image)
    source = pixels.source
    text, name, theirs = _calls(case, source)
    mine = returning("Smalti", text, lambda: smalti.apply(source, text, alpha=False, isa=level, threads=1))
    return list(
        play("grid", Job(case, pixels, 1, level), mine, [returning("OpenCV", name, theirs)], 0.06 * options.effort)
    )


def _calls(case: Case, source: Array) -> tuple[str, str, Callable[[], object]]:
    """Our text, and the name of OpenCV's function and its call. Both have the border that OpenCV takes by default."""
    side, sigma = case.side or 2 * int(case.value) + 1, case.value
    window, ones = (side, side), np.ones((side, side), np.uint8)
    match case.filter:
        case "box":
            return f"{case.text},border=mirror", "blur", lambda: cv2.blur(source, window)
        case "gaussian":
            window = (case.side, case.side)
            return f"{case.text},border=mirror", "GaussianBlur", lambda: cv2.GaussianBlur(source, window, sigma)
        case "convolve":
            text = str(smalti.Filter("convolve", weights=WEIGHTS, rounding="even", border="mirror"))
            return text, "filter2D", lambda: cv2.filter2D(source, -1, WEIGHTS)
        case "dilate":
            return f"{case.text},border=skip", "dilate", lambda: cv2.dilate(source, ones)
        case _:
            return case.text, "medianBlur", lambda: cv2.medianBlur(source, side)
