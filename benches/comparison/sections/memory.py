"""What Smalti allocates at 24 megapixels, as counted by its allocator."""

import subprocess
from collections.abc import Iterator

from .. import paths
from ..frames import LARGE
from ..options import Options
from ..tables import Table, Verdict

SCRATCH_MB = 8
FORMATS = ("rgb24", "rgba", "rgb48le", "rgba64le")
BORDERS = ("clamp", "wrap", "mirror", "skip", "keep")


def _with_borders(*texts: str) -> list[str]:
    return [f"{text},border={border}" for text in texts for border in BORDERS]


#: Settings from small to the largest, since a kernel for small radii may keep more than one for large radii.
SETTINGS = {
    "fragment": _with_borders(*(f"fragment:count={n},radius={r}" for n in (4, 64) for r in (5.66, 30, 200, 1000))),
    "box": _with_borders(*(f"box:radius={r}" for r in (1, 2, 5, 7, 25, 64, 127, 500, 2000))),
    "gaussian": _with_borders(*(f"gaussian:sigma={sigma}" for sigma in (1, 3, 10, 20, 50, 100, 250))),
    "sharpen": _with_borders("sharpen:neighbors=8", "sharpen:neighbors=3"),
    "emboss": _with_borders("emboss:direction=east", "emboss:direction=southeast"),
    "diffuse": _with_borders(*(f"diffuse:radius={r}" for r in (1, 2, 8, 64))),
    "light": ["light", "light:radius=1000%"],
    "magnify": ["magnify", "magnify:radius=1000%"],
    "funhouse": ["funhouse", "funhouse:radius=1000%"],
}
CHAINS = (
    ("run", ["fast-gaussian:sigma=20"]),
    ("run", ["fragment", "box", "sharpen", "emboss"]),
    ("in-place", ["emboss"]),
    ("in-place", ["fragment", "box", "sharpen", "emboss"]),
)


def _peak_mb(mode: str, pixel_format: str, *chain: str) -> float:
    command = [str(word) for word in (paths.PEAK_MEMORY, mode, *LARGE, pixel_format, *chain)]
    return int(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout) / 1e6


def memory(options: Options) -> Iterator[Table]:
    chosen = {case.filter for case in options.cases}
    scratch = Table(
        "Scratch",
        "What a plan for 6000x4000 allocates for one thread: the most over all borders, radii up to the largest, and\n"
        "RGB and RGBA at both depths.",
        ["Filter", "MB", "Reached by"],
    )
    for name in (name for name in SETTINGS if name in chosen):
        peaks = {f"`{text}` on `{form}`": _peak_mb("plan", form, text) for text in SETTINGS[name] for form in FORMATS}
        where = max(peaks, key=peaks.__getitem__)
        scratch.rows.append(
            [name, Verdict(f"{peaks[where]:.2f}", f"≤ {SCRATCH_MB}", peaks[where] <= SCRATCH_MB), where]
        )

    image_mb = LARGE[0] * LARGE[1] * 3 / 1e6
    spare = Table(
        "Chains and in-place calls",
        f"The peak of one run on RGB8 at 6000x4000, which is {image_mb:g} MB, on one thread.",
        ["Chain", "Call", "MB"],
        keys=2,
    )
    for mode, chain in CHAINS:
        if chosen & {text.split(":")[0] for text in chain}:
            peak = _peak_mb(mode, "rgb24", *chain)
            verdict = Verdict(f"{peak:.1f}", "≤ one image and scratch", peak <= image_mb + SCRATCH_MB)
            spare.rows.append([", ".join(f"`{text}`" for text in chain), mode, verdict])
    yield from (scratch, spare)
