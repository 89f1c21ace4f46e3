"""Rewrites the pictures and the marked parts of the docs."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from . import chart, machine, paths
from .chart import LEVEL_NAMES
from .results import COPY, Result, mean, worst
from .sections import flow
from .sections.grid import FLOATS
from .sections.memory import IN_PLACE, WITH_OUT
from .sections.switch import FOURIER_SIDES

#: How many of a section's losses are named. The data file has the rest.
LOSSES_NAMED = 3
LARGE_KERNELS = [f"convolve-{side}x{side}" for side in FOURIER_SIDES]


def rewrite(description: str, sections: dict[str, list[Result]]) -> None:
    blocks = {
        "grid": _grid,
        "switch": _switch,
        "threads": _threads,
        "windows": _windows,
        "flow": _flow,
        "memory": _memory,
    }
    for name, block in blocks.items():
        _replace(paths.PAGE, name, block(sections[name]))
    _replace(paths.PAGE, "losses", _losses(sections))
    _replace(paths.PAGE, "machine", _paragraph(description + _unmeasured(sections["grid"])))
    _replace(paths.README, "headline", _headline(sections["grid"]))
    chart.heat_map(sections["grid"], paths.HEAT_MAP)
    chart.peers(sections["peers"], paths.CHART)


def _headline(grid: list[Result]) -> str:
    levels = _grouped(grid, lambda result: result.level)
    figures = [
        f"With both held to {LEVEL_NAMES[level]}, Smalti is **{mean(cells):.1f} times as fast** in the geometric mean, "
        f"and {_ratio(worst(cells).ratio)} times in the worst case ({worst(cells).cell})."
        for level, cells in list(levels.items())[:2]
    ]
    return _paragraph(
        f"We time {len(grid) // len(levels)} common calls against OpenCV, from 64x64 to 1080p and from 8-bit gray to "
        f"float RGB, on one thread of {machine.cpu()}. {' '.join(figures)}{_unmeasured(grid)}"
    )


def _unmeasured(grid: list[Result]) -> str:
    lacking = [name for level, name in LEVEL_NAMES.items() if all(result.level != level for result in grid)]
    return f" This CPU has no {' or '.join(lacking)}, so there are no figures for that." if lacking else ""


def _grid(grid: list[Result]) -> str:
    def row(level: str, cells: list[Result]) -> list[str]:
        floats = [cell for cell in cells if cell.image in FLOATS]
        integers = [cell for cell in cells if cell.image not in FLOATS]
        means = (f"{mean(part):.1f}" for part in (cells, integers, floats))
        return [LEVEL_NAMES[level], *means, f"{_ratio(worst(cells).ratio)}, {worst(cells).cell}"]

    rows = (row(*group) for group in _grouped(grid, lambda result: result.level).items())
    return _table(["Both held to", "Geometric mean", "Integers", "Floats", "Worst cell"], rows)


def _switch(results: list[Result]) -> str:
    def variant(result: Result) -> str:
        name = result.case.removeprefix("convolve-") if result.against == "OpenCV" else result.case
        if result.against == "Pillow" or result.size != "1920x1080":
            return f"{name} at {result.size}" if result.against == "OpenCV" else result.size
        return name

    def row(calls: list[Result]) -> list[str]:
        name = calls[0].case.partition("-")[0]
        spans = (f"{key.removeprefix(name + '-')}: {_span(part)}" for key, part in _grouped(calls, variant).items())
        return [f"{calls[0].against} `{calls[0].call}`", "; ".join(spans)]

    shown = [result for result in results if result.against != COPY and result.case not in LARGE_KERNELS]
    return _table(["Call", "Times as fast"], map(row, _grouped(shown, lambda r: f"{r.against} {r.call}").values()))


def _threads(results: list[Result]) -> str:
    large = [result for result in results if result.size == "1920x1080"]
    small = [result for result in results if result not in large]
    return _paragraph(
        f"For RGB8 at 1920x1080, two threads are {_span(large)} times as fast as one, with a mean of "
        f"{mean(large):.1f}; `{worst(large).case}` gains least. From 64x64 to 1280x720, the default is {_span(small)} "
        "times as fast as one thread."
    )


def _windows(results: list[Result]) -> str:
    def growth(result: Result) -> str:
        return f"`{result.call}` to {result.case.rpartition('-')[2]} on {result.image}, {_share([result])}"

    return _paragraph(f"At 1920x1080, a larger window takes so many times as long: {'; '.join(map(growth, results))}.")


def _flow(results: list[Result]) -> str:
    labels = {
        flow.ONE_BY_ONE: ("The chain `box`, `sharpen`, `emboss`", "Its links, called one by one"),
        flow.WITH_OUT: ("That chain, or a blur or `sharpen` alone, in place", "The same with a destination"),
        flow.WHOLE: (f"`{flow.BLUR}` in place, in ten regions of 100x100", "The whole picture"),
        flow.READING: ("The same under a mask", "Reading the mask once, and the ten regions"),
    }
    groups = _grouped(results, lambda result: result.against)
    rows = ([call, _share(groups[against]), other] for against, (call, other) in labels.items())
    return _table(["Call", "Times as long", "As"], rows)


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
        for level, cells in _grouped(sections["grid"], lambda result: result.level).items()
    }
    switch = [result for result in sections["switch"] if result.against != COPY]
    groups["The peers' calls"] = [result for result in sections["peers"] if result.against != COPY]
    groups["The replaced calls"] = [result for result in switch if result.case not in LARGE_KERNELS]
    lines, unbeaten = [], []
    for name, results in groups.items():
        if lost := sorted((result for result in results if result.ratio < 1), key=lambda result: result.ratio):
            named = "; ".join(f"{r.cell} ({_ratio(r.ratio)} of {r.against})" for r in lost[:LOSSES_NAMED])
            lines.append(
                f"- {name}: {len(lost)} of {len(results)}{', most' if len(lost) > LOSSES_NAMED else ''}: {named}."
            )
        elif results:
            unbeaten.append(name[0].lower() + name[1:])
    lines.append(_large_kernels([result for result in switch if result.case in LARGE_KERNELS]))
    if unbeaten:
        lines.append(f"- Nothing is lost in {'; '.join(unbeaten)}.")
    return "\n".join(_paragraph(line, indent="  ") for line in lines)


def _large_kernels(results: list[Result]) -> str:
    sizes = _grouped(results, lambda result: result.case.removeprefix("convolve-"))
    first = next((size for size, part in sizes.items() if worst(part).ratio < 1), None)
    verdict = f"overtakes us at {first}" if first else "does not overtake us"
    spans = "; ".join(f"{size}: {_span(part)}" for size, part in sizes.items())
    return f"- With large kernels, `filter2D` takes a Fourier transform, which {verdict} ({spans})."


def _ratio(ratio: float) -> str:
    """No loss is rounded up to 1."""
    return f"{min(ratio, 0.99):.2f}" if ratio < 1 else f"{ratio:.{1 if ratio < 10 else 0}f}"


def _span(results: list[Result]) -> str:
    ratios = [result.ratio for result in results]
    return " to ".join(dict.fromkeys(map(_ratio, (min(ratios), max(ratios)))))


def _share(results: list[Result]) -> str:
    """Our time over the other's."""
    shares = [1 / result.ratio for result in results]
    return " to ".join(
        dict.fromkeys(
            f"{share:.{3 if share < 0.1 else 2 if share < 2 else 1}f}" for share in (min(shares), max(shares))
        )
    )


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
