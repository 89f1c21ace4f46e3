"""OpenCV's filter functions, computed by Smalti, with the same arguments, defaults and constants.

Write `from smalti import opencv as cv2` where a program only filters, or import single functions from here. This does
not import OpenCV. As there, alpha is a channel like any other.
"""

from typing import TYPE_CHECKING, Final

from smalti._native import (
    GaussianBlur,
    blur,
    boxFilter,
    dilate,
    erode,
    filter2D,
    getStructuringElement,
    medianBlur,
    morphologyEx,
)

BORDER_CONSTANT: Final = 0
BORDER_REPLICATE: Final = 1
BORDER_REFLECT: Final = 2
BORDER_WRAP: Final = 3
BORDER_REFLECT_101: Final = 4
BORDER_REFLECT101: Final = BORDER_REFLECT_101
BORDER_DEFAULT: Final = BORDER_REFLECT_101
BORDER_TRANSPARENT: Final = 5
BORDER_ISOLATED: Final = 16

MORPH_RECT: Final = 0
MORPH_CROSS: Final = 1
MORPH_ELLIPSE: Final = 2
MORPH_DIAMOND: Final = 3

MORPH_ERODE: Final = 0
MORPH_DILATE: Final = 1
MORPH_OPEN: Final = 2
MORPH_CLOSE: Final = 3
MORPH_GRADIENT: Final = 4
MORPH_TOPHAT: Final = 5
MORPH_BLACKHAT: Final = 6
MORPH_HITMISS: Final = 7

CV_8U: Final = 0
CV_8S: Final = 1
CV_16U: Final = 2
CV_16S: Final = 3
CV_32S: Final = 4
CV_32F: Final = 5
CV_64F: Final = 6

ALGO_HINT_DEFAULT: Final = 0
ALGO_HINT_ACCURATE: Final = 1
ALGO_HINT_APPROX: Final = 2

__all__ = [
    "GaussianBlur",
    "blur",
    "boxFilter",
    "dilate",
    "erode",
    "filter2D",
    "getStructuringElement",
    "medianBlur",
    "morphologyEx",
]
__all__ += [name for name in dir() if name.startswith(("BORDER_", "MORPH_", "CV_", "ALGO_"))]

# A type checker that saw this would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        raise AttributeError(
            f"module {__name__!r} has no attribute {name!r}; it has only filters, so keep cv2 for the rest"
        )
