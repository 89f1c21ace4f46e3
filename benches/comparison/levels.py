"""Holding OpenCV, and Intel's IPP inside it, to the vectors of one of Smalti's levels."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from unittest import mock

import cv2
import numpy as np

import smalti

from . import UnfairComparison
from .options import LEVELS

#: How the names of OpenCV's features start that are wider than a level.
TOO_WIDE = {"avx512": (), "avx2": ("AVX512",), "portable": ("AVX", "FP16")}
#: The feature that OpenCV must then still have.
WIDEST = {"avx512": "AVX512-SKX", "avx2": "AVX2"}
#: IPP's level as it is asked for, and as IPP names it.
IPP = {"avx512": ("avx512", "AVX-512"), "avx2": ("avx2", "AVX2"), "portable": ("sse42", "SSE4.2")}


@cache
def available() -> list[str]:
    """Smalti's levels that this CPU has, the best first."""
    return [level for level in LEVELS if _runs(level)]


def _runs(level: str) -> bool:
    try:
        smalti.apply(np.zeros((1, 1), np.uint8), "emboss", isa=level)
    except ValueError:
        return False
    return True


def _features() -> list[str]:
    """Those that OpenCV has code for and uses. It marks the others with a question mark."""
    return [name.lstrip("*") for name in cv2.getCPUFeaturesLine().split() if not name.endswith("?")]


@contextmanager
def holding(level: str) -> Iterator[None]:
    """OpenCV reads these settings as it loads, so they hold for the processes that are started meanwhile."""
    too_wide = ",".join(name for name in _features() if name.startswith(TOO_WIDE[level]))
    with mock.patch.dict(os.environ, OPENCV_CPU_DISABLE=too_wide, OPENCV_IPP=IPP[level][0]):
        yield


def check(level: str) -> None:
    """Fails unless this process's OpenCV is at the level: no wider, and no narrower."""
    features, ipp = _features(), cv2.ipp.getIppVersion() if cv2.ipp.useIPP() else None
    too_wide = any(name.startswith(TOO_WIDE[level]) for name in features)
    too_narrow = level in WIDEST and WIDEST[level] not in features
    if too_wide or too_narrow or (ipp and IPP[level][1] not in ipp):
        raise UnfairComparison(f"OpenCV is not at the level {level}: it uses {' '.join(features)}, and IPP is {ipp}")
