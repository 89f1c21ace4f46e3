"""The crates `libblur` and `image`. They are timed inside a Rust program, and paired with Smalti's crate there."""

import atexit
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from .. import paths
from ..contenders import Contender, Job
from ..frames import Array, Size, frame


class _Program:
    def __init__(self, size: Size, threads: int) -> None:
        self.folder = tempfile.TemporaryDirectory()
        source, self.saved = Path(self.folder.name, "source"), Path(self.folder.name, "output")
        frame(size).source.tofile(source)
        command = [str(word) for word in (paths.RUST_PEERS, *size, threads, source, self.saved)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)
        atexit.register(self.process.communicate)

    def ask(self, request: str) -> float:
        assert self.process.stdout
        print(request, file=self.process.stdin)
        if answer := self.process.stdout.readline():
            return float(answer)
        raise RuntimeError(f"{paths.RUST_PEERS.name} failed on {request!r}")

    def contender(self, library: str, call: str, request: str, rival: Contender | None = None) -> Contender:
        def output() -> Array:
            self.ask(f"save {request}")
            return np.fromfile(self.saved, np.uint8)

        return Contender(library, call, lambda count: self.ask(f"{count} {request}"), output, rival)


_program = cache(_Program)


@cache
def _crate(program: _Program, text: str) -> Contender:
    return program.contender("Smalti's crate", "Engine::apply", f"smalti/apply {text}")


def _contender(job: Job, library: str, call: str, request: str) -> Contender:
    program = _program(job.frame.size, job.threads)
    return program.contender(
        library, call, f"{library}/{request} {int(job.case.value)}", _crate(program, job.case.text)
    )


def libblur(job: Job) -> Iterator[Contender]:
    calls = {
        "box": {"box": "box_blur"},
        "gaussian": {"exact": "gaussian_blur, Exact", "fixed-point": "gaussian_blur, FixedPoint"},
        "fast-gaussian": {"three-boxes": "gaussian_box_blur", "stack": "stack_blur, in place"},
    }
    for request, call in calls.get(job.case.filter, {}).items():
        yield _contender(job, "libblur", call, request)


def image(job: Job) -> Iterator[Contender]:
    if job.case.filter == "gaussian":
        yield _contender(job, "image", "blur", "blur")
    if job.case.filter == "fast-gaussian":
        yield _contender(job, "image", "fast_blur", "fast-blur")
