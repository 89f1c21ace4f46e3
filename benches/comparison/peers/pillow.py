"""Pillow, on an image that is already in its own format. It takes no output."""

from collections.abc import Iterator

from PIL import Image, ImageFilter

from ..contenders import Contender, Job, returning
from . import definitions


def contenders(job: Job) -> Iterator[Contender]:
    chosen = _filter(job)
    if chosen:
        source = Image.fromarray(job.frame.source)
        yield returning("Pillow", type(chosen).__name__, lambda: source.filter(chosen))


def _filter(job: Job) -> ImageFilter.Filter | None:
    match job.case.filter:
        case "box":
            return ImageFilter.BoxBlur(int(job.case.value))
        case "gaussian" | "fast-gaussian":
            return ImageFilter.GaussianBlur(int(job.case.value))
        case "sharpen" | "emboss":
            weights, divisor, bias = definitions.kernel(job.case)
            return ImageFilter.Kernel((3, 3), weights.ravel().tolist(), divisor, bias)
    return None
