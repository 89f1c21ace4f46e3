"""The heat map of the grid, and the chart against all peers."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure

from .results import Result

LEVEL_NAMES = {"avx512": "AVX-512", "avx2": "AVX2", "portable": "128 bits"}
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "smalti",
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
}
#: Each peer's marker and color. A tuned call counts for its library.
MARKS = {
    "OpenCV": ("o", "#1b4f9c"),
    "Halide": ("D", "#e9a319"),
    "libblur": ("s", "#2a9d8f"),
    "libvips": ("^", "#8e5ea2"),
    "Pillow": ("v", "#c8553d"),
    "image": ("X", "#6c757d"),
}


def heat_map(grid: list[Result], path: Path) -> None:
    levels, cases, sizes, images = (_in_order(grid, name) for name in ("level", "case", "size", "image"))
    columns = [(size, image) for size in sizes for image in images]
    ratios = {(result.level, result.case, result.size, result.image): result.ratio for result in grid}
    with rc_context(STYLE):
        figure = Figure(figsize=(10, 1 + 2.5 * len(levels)), layout="constrained")
        for level, axes in zip(levels, figure.subplots(len(levels), sharex=True, squeeze=False)[:, 0], strict=True):
            cells = [[math.log2(ratios[(level, case, *column)]) for column in columns] for case in cases]
            axes.pcolormesh(cells, cmap="RdBu", norm=TwoSlopeNorm(0, -1, 4))
            for y, row in enumerate(cells):
                for x, power in enumerate(row):
                    # Rounded down, so that no loss reads as 1.0.
                    label = f"{math.floor(10 * 2**power) / 10:.1f}" if 2**power < 10 else f"{2**power:.0f}"
                    color = "black" if -0.6 < power < 2.4 else "white"
                    axes.text(x + 0.5, y + 0.55, label, ha="center", va="center", size=7, color=color)
            for number, size in enumerate(sizes):
                axes.axvline(number * len(images), color="white", linewidth=3)
                axes.text((number + 0.5) * len(images), -0.3, size, ha="center")
            axes.set_xticks([x + 0.5 for x in range(len(columns))], [image for _, image in columns], rotation=90)
            axes.set_yticks([y + 0.5 for y in range(len(cases))], cases)
            axes.set_ylabel(LEVEL_NAMES[level], size=11, weight="bold")
            axes.invert_yaxis()
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
        figure.suptitle("How many times as fast as OpenCV, on one thread. Red is a loss", size=11)
        _save(figure, path)


def peers(results: list[Result], path: Path) -> None:
    cases = _in_order(results, "case")
    with rc_context(STYLE):
        figure = Figure(figsize=(10, 1.2 + 0.22 * len(cases)), layout="constrained")
        axes = figure.subplots()
        for library, (marker, color) in MARKS.items():
            calls = [result for result in results if result.against.partition(",")[0] == library]
            best = {case: min(r.ratio for r in calls if r.case == case) for case in _in_order(calls, "case")}
            axes.scatter(
                list(best.values()), list(map(cases.index, best)), 30, color, marker=marker, label=library, zorder=2
            )
        axes.axvline(1, color="black", linewidth=1.5)
        ticks = [0.5, 1, 2, 5, 10, 20, 50, 100, 200]
        axes.set(xscale="log", ylim=(len(cases) - 0.5, -0.5))
        axes.set_xticks(ticks, ["Smalti" if tick == 1 else f"{tick:g}x" for tick in ticks])
        axes.set_yticks(range(len(cases)), cases)
        axes.minorticks_off()
        axes.grid(color="#e4e4e4")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        terms = f"RGB8, 1920x1080, one thread, {LEVEL_NAMES[results[0].level]}"
        figure.suptitle(f"Time of each peer's fastest call, relative to Smalti. {terms}", size=11)
        figure.legend(loc="outside lower center", ncols=len(MARKS), frameon=False)
        _save(figure, path)


def _in_order(results: Iterable[Result], field: str) -> list[Any]:
    return list(dict.fromkeys(getattr(result, field) for result in results))


def _save(figure: Figure, path: Path) -> None:
    figure.savefig(path, metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
