"""The pixels that are timed: the sample picture, tiled."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from . import paths

Array = NDArray[Any]
Size = tuple[int, int]
Kind = Literal["rgb", "gray", "opaque", "transparent", "rgb16"]

FULL_HD: Size = (1920, 1080)
LARGE: Size = (6000, 4000)


@dataclass(frozen=True)
class Frame:
    source: Array
    #: Preallocated and already paged in. Everyone who takes an output writes here.
    out: Array


@lru_cache(maxsize=8)
def frame(size: Size, kind: Kind = "rgb") -> Frame:
    tile = _tile(kind)
    growth = [(0, max(0, wanted - has)) for wanted, has in zip(size[::-1], tile.shape, strict=False)]
    source = np.ascontiguousarray(np.pad(tile, [*growth, (0, 0)], mode="wrap")[: size[1], : size[0]])
    return Frame(source, source.copy())


def _tile(kind: Kind) -> Array:
    rgb = np.asarray(Image.open(paths.SAMPLE).convert("RGB"))
    noise = np.random.default_rng(1).integers(0, 256, rgb.shape, dtype=np.uint8)
    match kind:
        case "rgb":
            return rgb
        case "gray":
            return rgb[..., 1:2]
        case "opaque":
            return np.dstack([rgb, np.full_like(rgb[..., 0], 255)])
        case "transparent":
            return np.dstack([rgb, noise[..., 0]])
        case "rgb16":
            return rgb.astype(np.uint16) * 256 + noise
