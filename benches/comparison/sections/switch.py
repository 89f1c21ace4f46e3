"""The calls that a changed import replaces, against the originals: on one thread, conversions included."""

import itertools
import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest import mock

import cv2
import numpy as np
from PIL import Image, ImageFilter
from scipy import ndimage

import smalti
from smalti import opencv, pillow

from ..cases import Case
from ..contenders import Contender, Job, plain_copy, play, returning, timer
from ..frames import FULL_HD, Frame, Size, frame
from ..options import Options
from ..results import Result

#: OpenCV convolves with such kernels by a Fourier transform, whose cost hardly grows.
FOURIER_SIDES = (13, 17, 21, 31, 45, 63)

#: Makes Smalti's contender and the original's, once a row is known to be selected.
Pair = Callable[[Frame], tuple[Contender, Contender]]
Row = tuple[Case, str, Size, Pair]


def run(options: Options) -> Iterator[Result]:
    cv2.setNumThreads(1)
    with mock.patch.dict(os.environ, SMALTI_THREADS="1"):
        for case, image, size, pair in itertools.chain(_opencv_rows(), _pillow_rows(), _scipy_rows()):
            if options.selects(case, image, size):
                job = Job(case, frame(size, image))
                mine, theirs = pair(job.frame)
                others = [theirs, plain_copy(job.frame)] if image == "rgbf32" else [theirs]
                yield from play("switch", job, mine, others, 0.1 * options.effort)


def _opencv_rows() -> Iterator[Row]:
    def both(name: str, *arguments: Any) -> Pair:
        return lambda pixels: (
            returning("Smalti", name, partial(getattr(opencv, name), pixels.source, *arguments)),
            returning("OpenCV", name, partial(getattr(cv2, name), pixels.source, *arguments)),
        )

    def weights(side: int) -> Any:
        random = np.random.default_rng(side).random((side, side), np.float32)
        return random / random.sum()

    calls = {Case("gaussian", side=side): both("GaussianBlur", (side, side), 0) for side in (3, 5)}
    calls[Case("box", side=3)] = both("blur", (3, 3))
    calls |= {Case("convolve", side=side): both("filter2D", -1, weights(side)) for side in (3, 5, 7)}
    for side in (3, 5):
        calls |= {Case(name, side=side): both(name, np.ones((side, side), np.uint8)) for name in ("erode", "dilate")}
        calls[Case("median", side=side)] = both("medianBlur", side)
    yield from ((case, "gray8", (64, 64), pair) for case, pair in calls.items() if case.side == 3)

    calls |= {Case("convolve", side=side): both("filter2D", -1, weights(side)) for side in FOURIER_SIDES}
    calls[Case("ellipse", side=51)] = both("dilate", cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (51, 51)))
    calls[Case("median", side=15)] = both("medianBlur", 15)
    yield from ((case, image, FULL_HD, pair) for case, pair in calls.items() for image in ("gray8", "rgb8"))


def _pillow_rows() -> Iterator[Row]:
    def contender(library: str, kind: Any, pixels: Frame) -> Contender:
        # Opened from an array, a gray image would share its memory, as none from a file does.
        image = Image.fromarray(pixels.source).copy()
        sigmas = itertools.cycle(np.random.default_rng(0).uniform(0.1, 2, 10_000).tolist())
        time = timer(lambda: image.filter(kind(next(sigmas) if pixels.size != FULL_HD else 2)))
        return Contender(library, kind.__name__, time, lambda: np.asarray(image.filter(kind(2))))

    def both(name: str) -> Pair:
        return lambda pixels: (
            contender("Smalti", getattr(pillow, name), pixels),
            contender("Pillow", getattr(ImageFilter, name), pixels),
        )

    for name, call in (("extended-box", "GaussianBlur"), ("unsharp", "UnsharpMask")):
        for size, image in itertools.product(((224, 224), FULL_HD), ("gray8", "rgb8")):
            yield Case(name), image, size, both(call)


def _scipy_rows() -> Iterator[Row]:
    def both(case: Case, function: Any, value: float) -> Pair:
        return lambda pixels: (
            returning("Smalti", "apply", partial(smalti.apply, pixels.source, f"{case.text},border=symmetric")),
            returning("SciPy", function.__name__, partial(function, pixels.source, value, axes=(0, 1))),
        )

    calls = [(Case("gaussian", sigma), ndimage.gaussian_filter, sigma) for sigma in (1, 3, 10)]
    for case, function, value in [*calls, (Case("box", 1), ndimage.uniform_filter, 3)]:
        yield case, "rgbf32", FULL_HD, both(case, function, value)
