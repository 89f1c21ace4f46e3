"""How much a process grows in one call on RGB8 at 6000x4000, beyond the pictures that it already holds."""

import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import smalti

from ..cases import Case
from ..frames import LARGE
from ..levels import available
from ..options import Options
from ..results import Result

THREADS = 2
IN_PLACE, WITH_OUT = "in place", "with a destination"
CHAINS = {
    "gaussian-3": ["gaussian:sigma=3"],
    "fast-gaussian-20": ["fast-gaussian:sigma=20"],
    "sharpen": ["sharpen"],
    "chain": ["gaussian:sigma=3", "fast-gaussian:sigma=20", "sharpen"],
    "box-5-wrap": ["box:radius=5,border=wrap"],
}


def run(options: Options) -> Iterator[Result]:
    picture = LARGE[0] * LARGE[1] * 3 / 1e6
    for name in (name for name in CHAINS if options.selects(Case(name), "rgb8", LARGE)):
        for call in (WITH_OUT, IN_PLACE):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                growth = process.submit(_growth, CHAINS[name], call == IN_PLACE).result() / 1e6
            ratio = picture / max(growth, 0.01)
            yield Result(
                *("memory", name, "rgb8", f"{LARGE[0]}x{LARGE[1]}", available()[0], THREADS),
                *("The picture", call, "MB", growth, picture),
                *(ratio, ratio, ratio, float("nan")),
            )


def _growth(chain: list[str], in_place: bool) -> int:
    source = np.full((LARGE[1], LARGE[0], 3), 7, np.uint8)
    out = source if in_place else source.copy()
    # Loads the code.
    smalti.apply(source[:64, :640], chain, threads=THREADS)
    before = _peak()
    smalti.apply(source, chain, out=out, threads=THREADS)
    return _peak() - before


def _peak() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # There `getrusage` starts from the parent's peak, which would hide ours.
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
