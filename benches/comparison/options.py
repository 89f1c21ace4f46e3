"""The command line. It is read before anything is installed, so it imports no peer."""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

from .cases import Case

SECTIONS = {
    "grid": "OpenCV on every size, type and CPU level",
    "peers": "every peer, for RGB8 at 1920x1080",
    "switch": "smalti.opencv, smalti.pillow and floats, against the calls that they replace",
    "threads": "two threads and the default against one",
    "windows": "large windows against small ones",
    "flow": "chains, in-place calls, regions and masks against the plainer way",
    "memory": "what a call takes beyond its pictures",
}
LEVELS = ("avx512", "avx2", "portable")
PEERS = ("opencv", "halide", "libvips", "pillow", "libblur", "image")


@dataclass(frozen=True)
class Options:
    sections: list[str]
    #: An empty list selects all.
    cases: list[str]
    images: list[str]
    sizes: list[str]
    levels: list[str]
    peers: list[str]
    effort: float
    write: bool
    build_only: bool
    no_build: bool
    library: Path | None

    def selects(self, case: Case, image: str, size: tuple[int, int]) -> bool:
        names = ((self.cases, {case.name, case.filter}), (self.images, {image}), (self.sizes, {f"{size[0]}x{size[1]}"}))
        return all(not chosen or known.intersection(chosen) for chosen, known in names)


def parse() -> Options:
    parser = argparse.ArgumentParser(
        prog="compare.py",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        description="Compares Smalti with other libraries. Whole sections rewrite their figures in the docs.\n"
        "A run with -c, -i, -z, -l, -p or --library only prints.",
        epilog="sections:\n" + "".join(f"  {name:9}{text}\n" for name, text in SECTIONS.items()),
    )

    def selection(flag: str, name: str, text: str, choices: tuple[str, ...] | None = None) -> None:
        parser.add_argument(
            flag, name, nargs="+", action="extend", default=[], choices=choices, metavar="NAME", help=text
        )

    selection("-s", "--section", "only these sections", tuple(SECTIONS))
    selection("-c", "--case", "only these cases or filters, such as box-5, gaussian-3x3 or median")
    selection("-i", "--image", "only these of gray8, rgb8, rgbx8, gray16, rgb16, grayf32, rgbf32")
    selection("-z", "--size", "only these sizes, such as 64x64 or 1920x1080")
    selection("-l", "--level", f"in the grid, only these of {', '.join(LEVELS)}", LEVELS)
    selection("-p", "--peer", f"among the peers, only these of {', '.join(PEERS)}", PEERS)
    parser.add_argument("--effort", type=float, default=1.0, metavar="FACTOR", help="scale the time spent on each row")
    parser.add_argument("--no-write", action="store_true", help="leave the docs alone")
    build = parser.add_mutually_exclusive_group()
    build.add_argument("--build-only", action="store_true", help="install and build, but time nothing")
    build.add_argument("--no-build", action="store_true", help="time what was built last")
    build.add_argument(
        "--library", type=Path, metavar="FILE", help="time this build of smalti-py, with this interpreter's peers"
    )

    given = parser.parse_args()
    if not 0 < given.effort < math.inf:
        parser.error(f"--effort must be above 0, not {given.effort}")
    return Options(
        sections=[name for name in SECTIONS if name in (given.section or SECTIONS)],
        cases=given.case,
        images=given.image,
        sizes=given.size,
        levels=given.level,
        peers=given.peer,
        effort=given.effort,
        write=not (
            given.case or given.image or given.size or given.level or given.peer or given.library or given.no_write
        ),
        build_only=given.build_only,
        no_build=given.no_build,
        library=given.library,
    )
