"""OpenCV: the call that is made for each case, and as "OpenCV, tuned" any quicker route that an expert might take."""

from collections.abc import Callable, Iterator
from typing import Any

import cv2
import numpy as np

import smalti

from ..contenders import Contender, Job, fastest, filling
from ..frames import Array
from . import definitions

NAME, TUNED = "OpenCV", "OpenCV, tuned"
CLAMP = cv2.BORDER_REPLICATE


def contenders(job: Job) -> Iterator[Contender]:
    if job.case.filter != "light":
        yield standard(job)
    yield from _tuned(job)


def standard(job: Job) -> Contender:
    cv2.setNumThreads(job.threads)
    source, out, size = job.frame.source, job.frame.out, int(job.case.value)

    def call(text: str, run: Callable[[], object]) -> Contender:
        return filling(NAME, text, job.frame, run)

    def box(radius: int, source: Array, out: Array) -> Array:
        return cv2.blur(source, (2 * radius + 1,) * 2, dst=out, borderType=CLAMP)

    match job.case.filter:
        case "box":
            return call("blur", lambda: box(size, source, out))
        case "gaussian":
            return call("GaussianBlur", lambda: cv2.GaussianBlur(source, (0, 0), size, dst=out, borderType=CLAMP))
        case "fast-gaussian":
            (first, second, third), spare = definitions.three_radii(size), out.copy()
            return call("blur, three times", lambda: box(third, box(second, box(first, source, out), spare), out))
        case "fragment" | "sharpen" | "emboss":
            weights, divisor, bias = definitions.kernel(job.case)
            kernel = (weights / divisor).astype(np.float32)
            whole = call("filter2D", lambda: cv2.filter2D(source, -1, kernel, dst=out, delta=bias, borderType=CLAMP))
            # Fragment is separable, which spares 16-bit images the Fourier transform that filter2D takes for them.
            return fastest(whole, _separable(NAME, job, 2 * kernel[0])) if job.case.filter == "fragment" else whole
        case _:
            return fastest(*(call("remap, map ready", run) for run in _remaps(job, slice(None))))


def _tuned(job: Job) -> Iterator[Contender]:
    cv2.setNumThreads(job.threads)
    source, out = job.frame.source, job.frame.out
    height, width = source.shape[:2]
    square = slice((width - height) // 2, (width + height) // 2)

    def within_square(text: str, run: Callable[[], object]) -> Contender:
        def whole() -> None:
            out[:, : square.start] = source[:, : square.start]
            run()
            out[:, square.stop :] = source[:, square.stop :]

        return filling(TUNED, f"{text} on the disc's square", job.frame, whole)

    def emboss() -> None:
        cv2.addWeighted(source[:, 1:], 1, source[:, :-1], -1, definitions.EMBOSS_BIAS, dst=out[:, :-1])
        out[:, -1] = definitions.EMBOSS_BIAS

    match job.case.filter:
        case "gaussian":
            ours = np.array(definitions.gaussian_weights(int(job.case.value)), np.float32) / 256
            ideal = cv2.getGaussianKernel(len(ours), int(job.case.value), cv2.CV_32F)
            yield fastest(_separable(TUNED, job, ours), _separable(TUNED, job, ideal))
        case "emboss":
            yield filling(TUNED, "addWeighted of two views", job.frame, emboss)
        case "magnify" | "funhouse":
            yield fastest(*(within_square("remap", run) for run in _remaps(job, square)))
        case "light":
            gain = smalti.apply(np.zeros_like(source), job.case.text)[:, square].copy()
            yield within_square("add of a ready gain", lambda: cv2.add(source[:, square], gain, dst=out[:, square]))


def _separable(library: str, job: Job, taps: Array) -> Contender:
    source, out = job.frame.source, job.frame.out
    return filling(
        library, "sepFilter2D", job.frame, lambda: cv2.sepFilter2D(source, -1, taps, taps, dst=out, borderType=CLAMP)
    )


def _remaps(job: Job, columns: slice) -> list[Callable[[], object]]:
    """The same remap with each kind of map that OpenCV takes."""
    source, out = job.frame.source, job.frame.out[:, columns]
    positions = definitions.source_positions(job.case, *source.shape[:2])[:, columns]

    def remap(first: Array, second: Any = None) -> Callable[[], object]:
        return lambda: cv2.remap(source, first, second, cv2.INTER_NEAREST, dst=out, borderMode=CLAMP)

    return [
        remap(positions.astype(np.int16)),
        remap(positions.astype(np.float32)),
        remap(positions[..., 0].astype(np.float32), positions[..., 1].astype(np.float32)),
    ]
