"""Two threads against one on a large picture, and the default against one on small ones."""

from collections.abc import Iterator
from dataclasses import replace

from ..cases import CASES, Case
from ..contenders import Job, ours, play
from ..frames import FULL_HD, frame
from ..machine import CORES
from ..options import Options
from ..results import Result

SMALL_SIZES = ((64, 64), (224, 224), (640, 480), (1280, 720))
FILTERS = (*CASES, Case("extended-box", 2), Case("unsharp", 2), Case("dilate", side=15), Case("median", side=5))


def run(options: Options) -> Iterator[Result]:
    for size in (FULL_HD, *SMALL_SIZES):
        threads, seconds = (2, 0.2) if size == FULL_HD else (None, 0.05)
        for case in (case for case in FILTERS if options.selects(case, "rgb8", size)):
            job = Job(case, frame(size), threads or CORES)
            one = replace(ours(case.text, job.frame), library="One thread")
            yield from play("threads", job, ours(case.text, job.frame, threads), [one], seconds * options.effort)
