"""How the cost grows with the window, at 1920x1080 on one thread: each large one against a small one."""

from collections.abc import Iterator
from dataclasses import replace

from ..cases import Case
from ..contenders import Job, ours, play
from ..frames import FULL_HD, frame
from ..options import Options
from ..results import Result

#: The image, further keys, the small window, and the large ones.
SERIES = (
    ("rgb8", "", Case("box", 25), (Case("box", 500),)),
    ("rgba8", "", Case("box", 120), (Case("box", 140), Case("box", 500))),
    ("rgbf32", "", Case("box", 5), (Case("box", 100),)),
    ("rgb8", "", Case("extended-box", 5), (Case("extended-box", 100),)),
    ("rgb8", "", Case("pixelate", side=8), (Case("pixelate", side=200),)),
    ("rgb8", "", Case("dilate", side=15), (Case("dilate", side=201),)),
    ("rgb8", ",shape=ellipse", Case("erode", side=25), (Case("erode", side=101),)),
    ("gray8", "", Case("median", side=15), (Case("median", side=61),)),
)


def run(options: Options) -> Iterator[Result]:
    for image, keys, small, larger in SERIES:
        for case in (case for case in larger if options.selects(case, image, FULL_HD)):
            job = Job(case, frame(FULL_HD, image))
            yardstick = replace(ours(small.text + keys, job.frame), library=small.name, output=None)
            yield from play("windows", job, ours(case.text + keys, job.frame), [yardstick], 0.1 * options.effort)
