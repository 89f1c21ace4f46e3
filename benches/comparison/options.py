"""The command line. It is read before anything is installed, so it imports no peer."""

import argparse
import math
from dataclasses import dataclass

from .cases import CASES, Case

SECTIONS = {
    "peers": "every peer, at 1920x1080 on one thread",
    "cores": "the same on all cores",
    "large": "OpenCV and a copy at 6000x4000, on one thread and on all cores",
    "isa": "each instruction set against OpenCV",
    "layouts": "gray, opaque RGBA and true transparency against RGB",
    "u16": "16-bit blurs against OpenCV",
    "scaling": "two threads against one",
    "small": "the default against one thread, down to 64x64",
    "huge": "240 megapixels against 24",
    "radius": "a box of radius 500 against 25 (the case box-25)",
    "memory": "scratch and spare images",
}
PEERS = ("opencv", "halide", "libvips", "pillow", "libblur", "image")


@dataclass(frozen=True)
class Options:
    sections: list[str]
    cases: list[Case]
    peers: list[str]
    effort: float
    write: bool
    build_only: bool
    no_build: bool


def parse() -> Options:
    names = [case.name for case in CASES]
    parser = argparse.ArgumentParser(
        prog="compare.py",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Compares Smalti with other libraries, and prints each figure with its goal.\n"
        "A full run rewrites docs/performance.md and the README's headline. A run with -s, -c or -p only prints.",
        epilog="sections:\n"
        + "".join(f"  {name:9}{text}\n" for name, text in SECTIONS.items())
        + f"\ncases:\n  {' '.join(names)}\n\npeers:\n  {' '.join(PEERS)}",
    )

    def selection(flag: str, name: str, choices: list[str], text: str) -> None:
        parser.add_argument(flag, f"--{name}", nargs="+", action="extend", choices=choices, metavar="NAME", help=text)

    selection("-s", "section", list(SECTIONS), "only these sections")
    selection("-c", "case", sorted({*names, *(case.filter for case in CASES)}), "only these cases, or filters")
    selection("-p", "peer", list(PEERS), "only these peers, in the sections peers and cores")
    parser.add_argument("--effort", type=float, default=1.0, metavar="FACTOR", help="scale the time spent on each row")
    parser.add_argument("--no-write", action="store_true", help="leave the docs alone after a full run")
    build = parser.add_mutually_exclusive_group()
    build.add_argument("--build-only", action="store_true", help="install and build, but time nothing")
    build.add_argument("--no-build", action="store_true", help="time what was built last")

    given = parser.parse_args()
    if not 0 < given.effort < math.inf:
        parser.error(f"--effort must be above 0, not {given.effort}")
    return Options(
        sections=[name for name in SECTIONS if name in (given.section or SECTIONS)],
        cases=[case for case in CASES if {case.name, case.filter} & set(given.case or names)],
        peers=[name for name in PEERS if name in (given.peer or PEERS)],
        effort=given.effort,
        write=not (given.section or given.case or given.peer or given.no_write),
        build_only=given.build_only,
        no_build=given.no_build,
    )
