from collections.abc import Callable
from typing import (
    Any,
    Concatenate,
    Literal,
    NamedTuple,
    ParamSpec,
    Protocol,
    SupportsFloat,
    SupportsIndex,
    TypeAlias,
    overload,
)

from numpy.typing import ArrayLike, NDArray
from PIL.Image import Image
from typing_extensions import Unpack

from smalti import opencv as opencv
from smalti import pillow as pillow
from smalti._native import Filter as Filter
from smalti._native import __version__ as __version__
from smalti._native import _Options, _Sample, _Viewable
from smalti._native import apply as apply

_Keys = ParamSpec("_Keys")
_Whole: TypeAlias = SupportsIndex
_Real: TypeAlias = SupportsFloat
_WholeAxes: TypeAlias = _Whole | tuple[_Whole, _Whole] | str
_RealAxes: TypeAlias = _Real | tuple[_Real, _Real] | str
_Length: TypeAlias = _Whole | str
_Border: TypeAlias = Literal[
    "clamp", "wrap", "mirror", "skip", "keep", "symmetric", "zero", "replicate", "nearest", "edge"
]
_Direction: TypeAlias = Literal["east", "southeast", "south", "southwest", "west", "northwest", "north", "northeast"]
_Shape: TypeAlias = Literal["rectangle", "ellipse", "cross"]

class _FilterFunction(Protocol[_Keys]):
    __name__: str
    @overload
    def __call__(self, array: NDArray[_Sample], *values: _Keys.args, **keys: _Keys.kwargs) -> NDArray[_Sample]: ...
    @overload
    def __call__(self, array: Image, *values: _Keys.args, **keys: _Keys.kwargs) -> Image: ...
    @overload
    def __call__(self, array: _Viewable, *values: _Keys.args, **keys: _Keys.kwargs) -> NDArray[Any]: ...

# Only in this stub: it spares each function its three overloads.
def _for_any_picture(function: Callable[Concatenate[Any, _Keys], Any]) -> _FilterFunction[_Keys]: ...

class Reach(NamedTuple):
    """How many pixels to either side a filter reads, in the order of an array's axes."""

    y: int
    x: int

@_for_any_picture
def fragment(
    array: Any,
    count: _Whole = 4,
    *,
    radius: _Real = 5.66,
    angle: _Real = 45,
    rounding: Literal["nearest", "floor"] = "nearest",
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Average copies of the image that are shifted around a circle."""

@_for_any_picture
def box(
    array: Any,
    radius: _WholeAxes = 1,
    *,
    size: _WholeAxes | None = None,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Average a rectangle around each pixel."""

@_for_any_picture
def gaussian(
    array: Any,
    sigma: _RealAxes = 1,
    *,
    size: _WholeAxes | None = None,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Blur with fixed-point Gaussian weights."""

@_for_any_picture
def fast_gaussian(array: Any, sigma: _RealAxes = 10, *, border: _Border = "clamp", **options: Unpack[_Options]) -> Any:
    """Blur with three boxes in a row, at the same cost for any sigma."""

@_for_any_picture
def extended_box(
    array: Any,
    sigma: _RealAxes = 2,
    *,
    radius: _RealAxes | None = None,
    passes: _Whole = 3,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Blur with boxes of a fractional radius, as Pillow does."""

@_for_any_picture
def pixelate(array: Any, size: _WholeAxes = 8, **options: Unpack[_Options]) -> Any:
    """Cut the image into cells, and fill each with its mean."""

@_for_any_picture
def unsharp(
    array: Any,
    sigma: _RealAxes = 1,
    *,
    amount: _Real = 1,
    threshold: _Whole = 0,
    blur: Literal["gaussian", "extended-box"] = "gaussian",
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Sharpen by adding the difference from a blurred copy."""

@_for_any_picture
def convolve(
    array: Any,
    weights: ArrayLike = 1,
    *,
    divisor: _Real | Literal["sum"] = 1,
    bias: _Real = 0,
    rounding: Literal["nearest", "even", "floor"] = "nearest",
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Add up each pixel's window with your own weights."""

@_for_any_picture
def erode(
    array: Any,
    radius: _WholeAxes = 1,
    *,
    size: _WholeAxes | None = None,
    shape: _Shape = "rectangle",
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Take the least value around each pixel, which shrinks what is bright."""

@_for_any_picture
def dilate(
    array: Any,
    radius: _WholeAxes = 1,
    *,
    size: _WholeAxes | None = None,
    shape: _Shape = "rectangle",
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Take the greatest value around each pixel, which grows what is bright."""

@_for_any_picture
def median(
    array: Any,
    radius: _Whole = 1,
    *,
    size: _Whole | None = None,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Take the middle value of a square, which removes specks and keeps edges."""

@_for_any_picture
def sharpen(
    array: Any,
    amount: _Real = 0.3,
    *,
    neighbors: Literal[8, 3] = 8,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Push each pixel away from the mean of its neighbors."""

@_for_any_picture
def emboss(
    array: Any,
    direction: _Direction = "east",
    *,
    bias: _Whole = 127,
    border: _Border = "clamp",
    **options: Unpack[_Options],
) -> Any:
    """Turn edges into a relief on a flat ground."""

@_for_any_picture
def diffuse(
    array: Any, radius: _Whole = 1, *, seed: _Whole = 0, border: _Border = "clamp", **options: Unpack[_Options]
) -> Any:
    """Replace each pixel by a random neighbor, like frosted glass."""

@_for_any_picture
def light(
    array: Any,
    x: _Length = "50%",
    *,
    y: _Length = "50%",
    radius: _Length | None = None,
    strength: _Whole = 150,
    **options: Unpack[_Options],
) -> Any:
    """Brighten or darken a disc, most at its center."""

@_for_any_picture
def magnify(
    array: Any,
    x: _Length = "50%",
    *,
    y: _Length = "50%",
    radius: _Length | None = None,
    zoom: _Real = 2,
    **options: Unpack[_Options],
) -> Any:
    """Enlarge a disc, like a magnifying glass."""

@_for_any_picture
def funhouse(
    array: Any,
    x: _Length = "50%",
    *,
    y: _Length = "50%",
    radius: _Length | None = None,
    amount: _Real = 1,
    step: _Real = 1,
    **options: Unpack[_Options],
) -> Any:
    """Bulge or pinch a disc, like a funhouse mirror."""

soften = box
