"""Rewrites the marked parts of the docs."""

import statistics
import sys
import textwrap
from pathlib import Path

from . import chart, machine, paths
from .sections.against_peers import Match
from .tables import Table


def rewrite(matches: list[Match], tables: list[Table], score: str) -> None:
    chart.draw(matches, machine.cpu(), paths.CHART)
    picture = f"![Time relative to Smalti, by filter]({paths.CHART.relative_to(paths.PAGE.parent).as_posix()})"
    _replace(paths.PAGE, "results", "\n\n".join([picture, machine.description(), score, *map(Table.markdown, tables)]))
    _replace(paths.README, "headline", _headline(matches))


def _headline(matches: list[Match]) -> str:
    over_opencv = [match.opencv.speed_up.median for match in matches if match.opencv]
    lost = [f"`{match.case.text}`" for match in matches if any(result.speed_up.median < 1 for result in match.results)]
    exceptions = f"; a peer is faster at {', '.join(lost)}" if lost else ""
    return textwrap.fill(
        f"On one thread of {machine.cpu()}, for RGB8 at 1920x1080, Smalti is {min(over_opencv):.1f} to "
        f"{max(over_opencv):.1f} times as fast as OpenCV's call for the same filter, with a geometric mean of "
        f"{statistics.geometric_mean(over_opencv):.1f}. Against the fastest call of OpenCV, Halide, libvips, Pillow, "
        f"libblur and `image`, it leads in {len(matches) - len(lost)} of {len(matches)} cases{exceptions}.",
        width=120,
        break_on_hyphens=False,
    )


def _replace(path: Path, marker: str, text: str) -> None:
    start, end = f"<!-- {marker} -->", f"<!-- /{marker} -->"
    before, _, rest = (path.read_text(encoding="utf-8") if path.exists() else "").partition(start)
    _, found, after = rest.partition(end)
    if found:
        path.write_text(f"{before}{start}\n{text}\n{end}{after}", encoding="utf-8")
    outcome = "rewrote" if found else f"no {start} and {end} in"
    print(outcome, path.relative_to(paths.ROOT), file=sys.stderr)
