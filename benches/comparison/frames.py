"""The pixels that are timed: the sample picture, tiled."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from . import paths

Array = NDArray[Any]
Size = tuple[int, int]

FULL_HD: Size = (1920, 1080)
LARGE: Size = (6000, 4000)


@dataclass(frozen=True)
class Frame:
    image: str
    size: Size
    source: Array
    #: Preallocated and already paged in. Everyone who is given an output writes here.
    out: Array


@lru_cache(maxsize=4)
def frame(size: Size, image: str = "rgb8") -> Frame:
    tile = _tiles()[image]
    growth = [(0, max(0, wanted - has)) for wanted, has in zip((*size[::-1], 0), tile.shape, strict=False)]
    source = np.ascontiguousarray(np.pad(tile, growth, mode="wrap")[: size[1], : size[0]])
    return Frame(image, size, source, source.copy())


@cache
def _tiles() -> dict[str, Array]:
    rgb = np.asarray(Image.open(paths.SAMPLE).convert("RGB"))
    noise = np.random.default_rng(1).integers(0, 256, rgb.shape, dtype=np.uint8)
    deep = rgb.astype(np.uint16) * 256 + noise
    tiles = {"rgbx8": np.dstack([rgb, rgb[..., 1]]), "rgba8": np.dstack([rgb, noise[..., 0]])}
    for depth, tile in {"8": rgb, "16": deep, "f32": deep / np.float32(65535)}.items():
        tiles |= {f"rgb{depth}": tile, f"gray{depth}": tile[..., 1]}
    return tiles
