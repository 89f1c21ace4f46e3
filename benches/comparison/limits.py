"""What the machine itself can do: a plain copy, and pure arithmetic on several threads."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import perf_counter

import numpy as np

from .contenders import timer
from .frames import Frame
from .timing import Timer

CPUS = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else list(range(os.cpu_count() or 1))
CORES = len(CPUS)


def plain_copy(frame: Frame, threads: int) -> Timer:
    bands = zip(np.array_split(frame.out, threads), np.array_split(frame.source, threads), strict=True)
    return _side_by_side([partial(np.copyto, out, source) for out, source in bands])


def arithmetic(threads: int) -> Timer:
    """Hashes a megabyte, in a share for each thread."""
    return _side_by_side([partial(hashlib.sha512, bytes(2**20 // threads))] * threads)


def _side_by_side(tasks: Sequence[Callable[[], object]]) -> Timer:
    """Each task repeats on a thread of its own, so that the threads wake only once for a whole batch."""
    if len(tasks) == 1:
        return timer(tasks[0])

    def time(count: int) -> float:
        ready = threading.Barrier(len(tasks))

        def work(task: Callable[[], object], cpu: int) -> tuple[float, float]:
            # Left alone, new threads often share a core for longer than a batch lasts.
            if sys.platform == "linux":
                os.sched_setaffinity(0, {cpu})
            ready.wait()
            start = perf_counter()
            return start, start + timer(task)(count)

        with ThreadPoolExecutor(len(tasks)) as pool:
            spans = list(pool.map(work, tasks, CPUS))
        return max(end for _, end in spans) - min(start for start, _ in spans)

    return time
