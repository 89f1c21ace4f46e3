"""The filters of `PIL.ImageFilter`, computed by Smalti.

Write `from smalti import pillow as ImageFilter`, and leave `image.filter(ImageFilter.GaussianBlur(2))` as it is. Each
class derives from Pillow's, and so has its arguments and attributes. As in Pillow, alpha is a band like any other.
"""

import operator
from collections.abc import Container
from typing import TYPE_CHECKING, Any

from PIL import ImageFilter as _original
from PIL.ImageFilter import Filter, MultibandFilter

from smalti import _native
from smalti._pil import SEVERAL_BANDS, copy_core

__all__ = [
    "BLUR",
    "CONTOUR",
    "DETAIL",
    "EDGE_ENHANCE",
    "EDGE_ENHANCE_MORE",
    "EMBOSS",
    "FIND_EDGES",
    "SHARPEN",
    "SMOOTH",
    "SMOOTH_MORE",
    "BoxBlur",
    "BuiltinFilter",
    "Filter",
    "GaussianBlur",
    "Kernel",
    "MaxFilter",
    "MedianFilter",
    "MinFilter",
    "MultibandFilter",
    "RankFilter",
    "UnsharpMask",
]

_BLUR_MODES = ("L", "LA", "La", "RGB", "RGBA", "RGBa", "RGBX", "CMYK")
_KERNEL_MODES = ("L", *SEVERAL_BANDS)
_RANK_MODES = ("1", "F", *_KERNEL_MODES)
#: The argument of Pillow's from which each of our keys comes, where it has another name.
_ARGUMENTS = {"sigma": "radius", "amount": "percent", "weights": "kernel", "divisor": "scale", "bias": "offset"}


def _filtered(image: Any, modes: Container[str], text: str, **keys: Any) -> Any:
    """Filters the core of an image, which is what Pillow hands to a filter."""
    if image.mode not in modes:
        raise ValueError(f"image has wrong mode: this filter cannot take the mode {image.mode}; convert it to L or RGB")
    try:
        chosen = _native.Filter(text, **keys)
    except (TypeError, ValueError):
        _blame(text, keys)
        raise
    copy, pixels = copy_core(image)
    _native.apply(pixels, chosen, out=pixels, alpha=False)
    return copy


def _blame(text: str, keys: dict[str, Any]) -> None:
    """Raises the error of the first key that has one, under the name of Pillow's argument."""
    for key, value in keys.items():
        try:
            _native.Filter(text, **{key: value})
        except (TypeError, ValueError) as error:
            raise type(error)(f"this {_ARGUMENTS.get(key, key)} is not supported ({error})") from None


def _whole(argument: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{argument} must be an int, not {type(value).__name__}") from None


class GaussianBlur(_original.GaussianBlur):
    """Blur with a standard deviation of `radius`, one number or (x, y), up to 1000."""

    def filter(self, image: Any) -> Any:
        return _filtered(image, _BLUR_MODES, "extended-box", sigma=self.radius)


class BoxBlur(_original.BoxBlur):
    """Average `radius` pixels to each side, one real number or (x, y), up to 2000."""

    def filter(self, image: Any) -> Any:
        return _filtered(image, _BLUR_MODES, "extended-box", radius=self.radius)


class UnsharpMask(_original.UnsharpMask):
    """Add `percent`, up to 2000, of each difference from the blur that exceeds `threshold`. `radius` is up to 250."""

    def filter(self, image: Any) -> Any:
        amount = _whole("percent", self.percent) / 100
        # Beyond these ends, a threshold passes no more differences and no fewer.
        threshold = min(max(_whole("threshold", self.threshold), 0), 255)
        text = "unsharp:blur=extended-box"
        return _filtered(image, _BLUR_MODES, text, sigma=self.radius, amount=amount, threshold=threshold)


class BuiltinFilter(_original.BuiltinFilter):
    """A convolution by `filterargs`: size, scale, offset and kernel. The rim of the image is kept."""

    def filter(self, image: Any) -> Any:
        size, scale, offset, kernel = self.filterargs
        if tuple(size) not in ((3, 3), (5, 5)):
            raise ValueError(f"bad kernel size: size must be (3, 3) or (5, 5), not {size}")
        side, kernel = size[0], list(kernel)
        if len(kernel) != side * side:
            raise ValueError(f"kernel must have {side * side} numbers, not {len(kernel)}")
        # Pillow's first row is the bottom one.
        rows = [kernel[start : start + side] for start in reversed(range(0, side * side, side))]
        return _filtered(image, _KERNEL_MODES, "convolve:border=keep", weights=rows, divisor=scale, bias=offset)


class Kernel(BuiltinFilter, _original.Kernel):
    """Convolve with a 3x3 or 5x5 `kernel`, divide by `scale`, and add `offset`, from -255 to 255."""


class RankFilter(_original.RankFilter, MultibandFilter):
    """Pick the value of a `rank` in a square of side `size`: the first, the middle or the last one."""

    def filter(self, image: Any) -> Any:
        size = _whole("size", self.size)
        names = {0: "erode", size * size // 2: "median", size * size - 1: "dilate"}
        if size % 2 == 0:
            raise ValueError(f"bad filter size: size must be odd, not {size}")
        if self.rank not in names:
            raise ValueError(f"rank must be the least, the middle or the greatest of {list(names)}, not {self.rank}")
        return _filtered(image, _RANK_MODES, names[self.rank], size=size)


class MedianFilter(RankFilter, _original.MedianFilter):
    """Pick the middle value in a square of side `size`, up to 255."""


class MinFilter(RankFilter, _original.MinFilter):
    """Pick the least value in a square of side `size`, up to 1001."""


class MaxFilter(RankFilter, _original.MaxFilter):
    """Pick the greatest value in a square of side `size`, up to 1001."""


class BLUR(BuiltinFilter, _original.BLUR):
    """Average the rim of a 5x5 square."""


class CONTOUR(BuiltinFilter, _original.CONTOUR):
    """Draw edges dark on white."""


class DETAIL(BuiltinFilter, _original.DETAIL):
    """Sharpen a little."""


class EDGE_ENHANCE(BuiltinFilter, _original.EDGE_ENHANCE):
    """Sharpen strongly."""


class EDGE_ENHANCE_MORE(BuiltinFilter, _original.EDGE_ENHANCE_MORE):
    """Sharpen twice as strongly as `EDGE_ENHANCE`."""


class EMBOSS(BuiltinFilter, _original.EMBOSS):
    """Turn edges into a relief on gray."""


class FIND_EDGES(BuiltinFilter, _original.FIND_EDGES):
    """Draw edges bright on black."""


class SHARPEN(BuiltinFilter, _original.SHARPEN):
    """Add each pixel's distance from the mean of its neighbors."""


class SMOOTH(BuiltinFilter, _original.SMOOTH):
    """Soften over 3x3 pixels."""


class SMOOTH_MORE(BuiltinFilter, _original.SMOOTH_MORE):
    """Soften over 5x5 pixels."""


# A type checker that saw this would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        hint = "; take it from PIL.ImageFilter" if name[0] != "_" and hasattr(_original, name) else ""
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}{hint}")
