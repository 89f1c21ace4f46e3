"""Pillow, on an image that is already in its own format. It has one thread, and takes no output."""

from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageFilter

from ..contenders import Contender, Job, timer
from . import definitions


def contenders(job: Job) -> Iterator[Contender]:
    chosen = _filter(job)
    if chosen and job.threads == 1:
        source = Image.fromarray(job.frame.source)
        call = f"`{type(chosen).__name__}`"
        yield Contender("Pillow", call, timer(lambda: source.filter(chosen)), lambda: np.asarray(source.filter(chosen)))


def _filter(job: Job) -> ImageFilter.Filter | None:
    match job.case.filter:
        case "box":
            return ImageFilter.BoxBlur(job.case.size)
        case "gaussian" | "fast-gaussian":
            return ImageFilter.GaussianBlur(job.case.size)
        case "sharpen" | "emboss":
            weights, divisor, bias = definitions.kernel(job.case)
            return ImageFilter.Kernel((3, 3), weights.ravel().tolist(), divisor, bias)
    return None
