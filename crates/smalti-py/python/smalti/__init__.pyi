from typing import Any, Literal, NamedTuple, SupportsFloat, SupportsIndex, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Unpack

from smalti._native import Filter as Filter
from smalti._native import __version__ as __version__
from smalti._native import apply as apply

_Sample = TypeVar("_Sample", bound=np.number[Any])
_Whole: TypeAlias = SupportsIndex
_Real: TypeAlias = SupportsFloat
_WholeAxes: TypeAlias = _Whole | tuple[_Whole, _Whole] | str
_RealAxes: TypeAlias = _Real | tuple[_Real, _Real] | str
_Length: TypeAlias = _Whole | str
_Border: TypeAlias = Literal["clamp", "wrap", "mirror", "skip", "keep"]
_Direction: TypeAlias = Literal["east", "southeast", "south", "southwest", "west", "northwest", "north", "northeast"]

class _Options(TypedDict, total=False):
    out: NDArray[Any] | None
    alpha: bool | None
    backend: str | None
    isa: str | None
    threads: SupportsIndex | None

class Reach(NamedTuple):
    """How many pixels to either side a filter reads, in the order of an array's axes."""

    y: int
    x: int

def fragment(
    array: NDArray[_Sample],
    *,
    count: _Whole = 4,
    radius: _Real = 5.66,
    angle: _Real = 45,
    rounding: Literal["nearest", "floor"] = "nearest",
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Average copies of the image that are shifted around a circle."""

def box(
    array: NDArray[_Sample], *, radius: _WholeAxes = 1, border: _Border = "clamp", **options: Unpack[_Options]
) -> NDArray[_Sample]:
    """Average a rectangle around each pixel."""

def gaussian(
    array: NDArray[_Sample], *, sigma: _RealAxes = 1, border: _Border = "clamp", **options: Unpack[_Options]
) -> NDArray[_Sample]:
    """Blur with fixed-point Gaussian weights."""

def fast_gaussian(
    array: NDArray[_Sample], *, sigma: _RealAxes = 10, border: _Border = "clamp", **options: Unpack[_Options]
) -> NDArray[_Sample]:
    """Blur with three boxes in a row, at the same cost for any sigma."""

def sharpen(
    array: NDArray[_Sample],
    *,
    amount: _Real = 0.3,
    neighbors: Literal[8, 3] = 8,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Push each pixel away from the mean of its neighbors."""

def emboss(
    array: NDArray[_Sample],
    *,
    direction: _Direction = "east",
    bias: _Whole = 127,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Turn edges into a relief on a flat ground."""

def diffuse(
    array: NDArray[_Sample],
    *,
    radius: _Whole = 1,
    seed: _Whole = 0,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Replace each pixel by a random neighbor, like frosted glass."""

def light(
    array: NDArray[_Sample],
    *,
    x: _Length = "50%",
    y: _Length = "50%",
    radius: _Length | None = None,
    strength: _Whole = 150,
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Brighten or darken a disc, most at its center."""

def magnify(
    array: NDArray[_Sample],
    *,
    x: _Length = "50%",
    y: _Length = "50%",
    radius: _Length | None = None,
    zoom: _Real = 2,
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Enlarge a disc, like a magnifying glass."""

def funhouse(
    array: NDArray[_Sample],
    *,
    x: _Length = "50%",
    y: _Length = "50%",
    radius: _Length | None = None,
    amount: _Real = 1,
    step: _Real = 1,
    **options: Unpack[_Options],
) -> NDArray[_Sample]:
    """Bulge or pinch a disc, like a funhouse mirror."""

soften = box
