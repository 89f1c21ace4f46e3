"""PIL images as arrays. Only a caller that has such an image imports this, so Pillow stays optional."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter, _imaging

#: Pillow keeps each of these in four bytes a pixel, however many bands it has. Alpha is the last byte.
SEVERAL_BANDS = ("LA", "La", "RGB", "RGBA", "RGBa", "RGBX", "CMYK", "YCbCr", "LAB", "HSV")
_STRAIGHT_ALPHA = ("LA", "RGBA")
_ONE_BAND = {"1": "?", "L": "u1", "I;16": "<u2", "I;16L": "<u2", "I;16B": ">u2", "I;16N": "=u2", "F": "f4"}
_PIXELS: dict[str, np.dtype[Any]] = {mode: np.dtype(code) for mode, code in _ONE_BAND.items()}
_PIXELS |= dict.fromkeys(SEVERAL_BANDS, np.dtype(("u1", 4)))


def copy_core(core: Any) -> tuple[Any, NDArray[Any]]:
    """A copy of an image's compiled core, and the array that holds its pixels.

    The copy lies in the array's memory, so filtering that in place converts nothing in either direction.
    """
    mode, size = core.mode, core.size
    if mode not in _PIXELS:
        instead = {"P": "RGB", "PA": "RGBA"}.get(mode, "F")
        raise ValueError(f'cannot filter an image of mode {mode}; write image.convert("{instead}")')
    width, height = size
    # Pillow spaces the rows of a mapped bilevel image as if it had four bands.
    memory = np.empty((height, 4 * width if mode == "1" else width), _PIXELS[mode])
    if not memory.size:
        return core.copy(), memory
    # `Image.frombuffer` does the same, but for few modes.
    copy = _imaging.map_buffer(memory, size, "raw", 0, (mode, memory.strides[0], 1))
    copy.paste(core, (0, 0, width, height))
    return copy, memory[:, :width]


class _Copy(ImageFilter.MultibandFilter):
    """As a filter, this has Pillow load the image and carry its `info` over."""

    pixels: NDArray[Any]

    def filter(self, image: Any) -> Any:
        copy, self.pixels = copy_core(image)
        return copy


def copy_image(image: Image.Image, alpha: bool | None) -> tuple[Image.Image, NDArray[Any], bool]:
    """A copy of the image, the array that holds its pixels, and whether they are to be filtered with alpha."""
    copier = _Copy()
    copy = image.filter(copier)
    has_alpha = copy.mode in _STRAIGHT_ALPHA
    if alpha and not has_alpha:
        raise ValueError(f"alpha=True needs the mode LA or RGBA, not {copy.mode}")
    return copy, copier.pixels, has_alpha if alpha is None else alpha


def mask_array(mask: Image.Image) -> NDArray[Any]:
    if mask.mode not in ("1", "L"):
        raise ValueError(f'mask must have the mode L or 1, not {mask.mode}; write mask.convert("L")')
    return np.asarray(mask)
