"""The chart of the one-thread results."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .sections.against_peers import Match

COLORS = {"Smalti": "#e9a319", "OpenCV": "#1b4f9c", "Fastest other call": "#5cc2bd"}
BAR = 0.27
#: Longer bars are cut off here, so that one slow call does not flatten the rest.
LONGEST = 16


def draw(matches: list[Match], cpu: str, path: Path) -> None:
    fonts = ["DejaVu Sans", "Helvetica", "Arial"]
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "smalti", "font.size": 9, "font.sans-serif": fonts}):
        figure = Figure(figsize=(8.5, 1.2 + 0.56 * len(matches)), layout="constrained")
        axes = figure.subplots()
        longest = 1.0
        for row, match in enumerate(matches):
            bars = [("Smalti", 1.0, f"{match.ours.ms} ms")]
            for series, result in (("OpenCV", match.opencv), ("Fastest other call", match.closest_other)):
                if result:
                    ratio = result.speed_up.median
                    bars.append((series, min(ratio, LONGEST), f"{ratio:.1f}x  {result.library}"))
            for place, (series, length, label) in enumerate(bars):
                bar = axes.barh(row + BAR * (place - (len(bars) - 1) / 2), length, BAR, color=COLORS[series])
                axes.bar_label(bar, [label], padding=4, fontsize=8)
                longest = max(longest, length)
        axes.set_yticks(range(len(matches)), [match.case.label for match in matches])
        axes.set(xlim=(0, longest * 1.22), ylim=(len(matches) - 0.45, -0.55), xticks=[])
        axes.tick_params(length=0)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
        figure.suptitle(f"Time relative to Smalti; shorter is faster\nRGB8, 1920x1080, one thread, {cpu}")
        legend = [Patch(color=color, label=series) for series, color in COLORS.items()]
        figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), frameon=False)
        figure.savefig(path, metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
