"""Rewrites the pictures and the marked parts of the docs from the data file."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from . import chart, machine, paths
from .chart import LEVEL_NAMES
from .results import Result, mean, worst
from .sections.grid import FLOATS
from .sections.memory import IN_PLACE, WITH_OUT

#: How many of a section's losses are named. The data file has the rest.
LOSSES_NAMED = 3


def rewrite(results: list[Result]) -> None:
    sections = _grouped(results, lambda result: result.section)
    blocks = {"grid": _grid, "switch": _switch, "threads": _threads, "memory": _memory}
    for name in blocks.keys() & sections.keys():
        _replace(paths.PAGE, name, blocks[name](sections[name]))
    if "grid" in sections:
        chart.heat_map(sections["grid"], paths.HEAT_MAP)
        _replace(paths.README, "headline", _headline(sections["grid"]))
    if "peers" in sections:
        chart.peers(sections["peers"], paths.CHART)
    _replace(paths.PAGE, "losses", _losses(sections))
    _replace(paths.PAGE, "machine", _paragraph(machine.description()))


def _headline(grid: list[Result]) -> str:
    levels = _grouped(grid, lambda result: result.level)
    figures = [
        f"With both held to {LEVEL_NAMES[level]}, the geometric mean is {mean(cells):.1f} times OpenCV's speed, and "
        f"the worst cell is {worst(cells).ratio:.2f} ({worst(cells).cell})."
        for level, cells in list(levels.items())[:2]
    ]
    return _paragraph(
        f"We time {len(grid) // len(levels)} common calls against OpenCV, from 64x64 to 1080p and from 8-bit gray to "
        f"float RGB, on one thread of {machine.cpu()}. {' '.join(figures)}"
    )


def _grid(grid: list[Result]) -> str:
    def row(level: str, cells: list[Result]) -> list[str]:
        floats = [cell for cell in cells if cell.image in FLOATS]
        integers = [cell for cell in cells if cell.image not in FLOATS]
        means = (f"{mean(part):.1f}" for part in (cells, integers, floats))
        return [LEVEL_NAMES[level], *means, f"{worst(cells).ratio:.2f}, {worst(cells).cell}"]

    rows = (row(*group) for group in _grouped(grid, lambda result: result.level).items())
    return _table(["Both held to", "Geometric mean", "Integers", "Floats", "Worst cell"], rows)


def _switch(results: list[Result]) -> str:
    def row(calls: list[Result]) -> list[str]:
        cases = _grouped(calls, lambda result: result.case)
        if len(cases) == 1:
            cases = _grouped(calls, lambda result: result.size)
        spans = (f"{name.removeprefix('convolve-')}: {_span(part)}" for name, part in cases.items())
        return [f"{calls[0].against} `{calls[0].call}`", ", ".join(spans)]

    rows = map(row, _grouped(results, lambda result: f"{result.against} {result.call}").values())
    return _table(["Call", "Times as fast, from the worst picture to the best"], rows)


def _threads(results: list[Result]) -> str:
    large = [result for result in results if result.size == "1920x1080"]
    small = [result for result in results if result not in large]
    return _paragraph(
        f"For RGB8 at 1920x1080, two threads are {_span(large)} times as fast as one, with a mean of "
        f"{mean(large):.1f}; `{worst(large).case}` gains least. From 64x64 to 1280x720, the default is {_span(small)} "
        "times as fast as one thread."
    )


def _memory(results: list[Result]) -> str:
    cases = _grouped(results, lambda result: result.case)
    rows = (
        [f"MB {call}", *(f"{result.smalti:.1f}" for result in results if result.call == call)]
        for call in (WITH_OUT, IN_PLACE)
    )
    return _table(["", *(f"`{case}`" for case in cases)], rows)


def _losses(sections: dict[str, list[Result]]) -> str:
    groups = {
        f"The grid at {LEVEL_NAMES[level]}": cells
        for level, cells in _grouped(sections.get("grid", []), lambda result: result.level).items()
    }
    groups["The peers"] = [result for result in sections.get("peers", []) if result.against != "A copy"]
    groups["The replaced calls"] = sections.get("switch", [])
    lines = []
    for name, results in groups.items():
        lost = sorted((result for result in results if result.ratio < 1), key=lambda result: result.ratio)
        named = "; ".join(f"{r.cell} ({r.ratio:.2f} of {r.against})" for r in lost[:LOSSES_NAMED])
        if results:
            lines.append(f"- {name}: {len(lost)} of {len(results)}{', most of all ' if lost else ''}{named}.")
    return "\n".join(_paragraph(line, indent="  ") for line in lines)


def _span(results: list[Result]) -> str:
    ratios = [result.ratio for result in results]
    ends = (f"{ratio:.{2 if ratio < 1 else 1 if ratio < 10 else 0}f}" for ratio in (min(ratios), max(ratios)))
    return " to ".join(dict.fromkeys(ends))


def _grouped(results: list[Result], key: Callable[[Result], str]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def _paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, width=120, break_on_hyphens=False, subsequent_indent=indent)


def _table(header: list[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, ["---"] * len(header), *rows))


def _replace(path: Path, marker: str, text: str) -> None:
    start, end = f"<!-- {marker} -->", f"<!-- /{marker} -->"
    before, _, rest = path.read_text(encoding="utf-8").partition(start)
    _, found, after = rest.partition(end)
    if not found:
        sys.exit(f"error: no {start} and {end} in {path}")
    path.write_text(f"{before}{start}\n{text}\n{end}{after}", encoding="utf-8")
