"""libvips, with its cache of operations off, writing into a ready output."""

import math
from collections.abc import Callable, Iterator

import pyvips

from ..contenders import Contender, Job, fastest, filling
from ..frames import Array
from . import definitions

pyvips.cache_set_max(0)


def contenders(job: Job) -> Iterator[Contender]:
    pyvips.concurrency_set(job.threads)
    source, size = _wrap(job.frame.source), int(job.case.value)

    def call(text: str, operation: Callable[[], pyvips.Image]) -> Contender:
        return filling("libvips", text, job.frame, lambda: operation().write(_wrap(job.frame.out)))

    def best_precision(name: str, operation: Callable[[str], pyvips.Image]) -> Contender:
        return fastest(
            call(f"{name}, integer", lambda: operation("integer")),
            call(f"{name}, approximate", lambda: operation("approximate")),
        )

    match job.case.filter:
        case "box":
            row = pyvips.Image.new_from_list([[1] * (2 * size + 1)], scale=2 * size + 1)
            yield best_precision("convsep", lambda precision: source.convsep(row, precision=precision))
        case "gaussian" | "fast-gaussian":
            # By default it cuts the curve off at 1.8 sigma, which is another blur. This reaches 3 sigma, as all others.
            floor = math.exp(-4.5)
            yield best_precision("gaussblur", lambda how: source.gaussblur(size, min_ampl=floor, precision=how))
        case "fragment" | "sharpen" | "emboss":
            weights, divisor, bias = definitions.kernel(job.case)
            mask = pyvips.Image.new_from_list(weights.tolist(), scale=divisor, offset=bias)
            yield call("conv, integer", lambda: source.conv(mask, precision="integer"))


def _wrap(array: Array) -> pyvips.Image:
    height, width, bands = array.shape
    return pyvips.Image.new_from_memory(array.data, width, height, bands, "uchar")
