"""Every peer's fastest fair call, and a plain copy, for RGB8 at 1920x1080 on one thread."""

from collections.abc import Iterator

from ..cases import CASES
from ..contenders import Job, ours, plain_copy, play
from ..frames import FULL_HD, frame
from ..options import Options
from ..peers import PEERS
from ..results import Result


def run(options: Options) -> Iterator[Result]:
    pixels = frame(FULL_HD)
    for job in (Job(case, pixels) for case in CASES if options.selects(case, pixels.image, pixels.size)):
        peers = [peer for name in options.peers or PEERS for peer in PEERS[name](job)]
        yield from play("peers", job, ours(job.case.text, pixels), [*peers, plain_copy(pixels)], 0.2 * options.effort)
