from collections.abc import Iterable, Sequence
from typing import Any, Protocol, SupportsFloat, SupportsIndex, TypeAlias, TypedDict, TypeVar, final, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from PIL.Image import Image
from typing_extensions import Buffer, Self, Unpack

from smalti import Reach

__all__ = [
    "Filter",
    "GaussianBlur",
    "__version__",
    "apply",
    "apply_keywords",
    "blur",
    "boxFilter",
    "catalog",
    "dilate",
    "erode",
    "filter2D",
    "getStructuringElement",
    "medianBlur",
    "morphologyEx",
]
__version__: str

class _HasArray(Protocol):
    def __array__(self) -> NDArray[Any]: ...

class _HasArrayInterface(Protocol):
    @property
    def __array_interface__(self) -> dict[str, Any]: ...

class _HasDLPack(Protocol):
    def __dlpack__(self) -> Any: ...

# Wider than the types that are taken, because OpenCV's stubs say no more of the arrays that it returns.
_Sample = TypeVar("_Sample", bound=np.number[Any] | np.bool_)
_Viewable: TypeAlias = _HasArray | _HasArrayInterface | _HasDLPack | Buffer
_Filters: TypeAlias = str | Filter | Sequence[str | Filter]
_Regions: TypeAlias = Iterable[Sequence[SupportsFloat] | NDArray[Any]] | _HasArray
_Key: TypeAlias = tuple[str, str, str, str | None, list[str]]
_Pair: TypeAlias = Sequence[int]
_Scalar: TypeAlias = float | Sequence[float]

class _Options(TypedDict, total=False):
    out: NDArray[Any] | None
    alpha: bool | None
    backend: str | None
    isa: str | None
    threads: SupportsIndex | None
    mask: _Viewable | None
    regions: _Regions | None
    ellipses: _Regions | None
    invert: bool
    channel_axis: SupportsIndex

@final
class Filter:
    """A filter with valid parameters: `Filter("box:radius=5")` or `Filter("box", radius=5)`."""

    def __new__(
        cls, text: str, /, **keys: str | SupportsFloat | Sequence[SupportsFloat] | ArrayLike | None
    ) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @property
    def name(self) -> str: ...
    def reach(self, dtype: DTypeLike) -> Reach | None:
        """How many rows and columns to either side the filter reads, or None where the result depends on position."""

@overload
def apply(array: NDArray[_Sample], filters: _Filters, **options: Unpack[_Options]) -> NDArray[_Sample]:
    """Apply a filter, or a chain of them, to an HxW, HxWxC or NxHxWxC array of uint8, uint16 or float32."""

@overload
def apply(array: Image, filters: _Filters, **options: Unpack[_Options]) -> Image:
    """Apply a filter, or a chain of them, to a PIL image."""

@overload
def apply(array: _Viewable, filters: _Filters, **options: Unpack[_Options]) -> NDArray[Any]:
    """Apply a filter, or a chain of them, to something that NumPy can view, such as a CPU tensor."""

def apply_keywords(plain: Filter, array: Any, positional: tuple[Any, ...], keywords: dict[str, Any], /) -> Any: ...
def catalog() -> list[tuple[str, list[str], str, list[_Key]]]: ...
def GaussianBlur(
    src: NDArray[_Sample],
    ksize: _Pair | None,
    sigmaX: float,
    dst: NDArray[Any] | None = None,
    sigmaY: float = 0,
    borderType: int = 4,
    hint: int = 0,
) -> NDArray[_Sample]:
    """Blur with Gaussian weights. Either a side of `ksize` or its sigma may be 0, and then follows from the other."""

def blur(
    src: NDArray[_Sample],
    ksize: _Pair,
    dst: NDArray[Any] | None = None,
    anchor: _Pair | None = None,
    borderType: int = 4,
) -> NDArray[_Sample]:
    """Average a rectangle of `ksize` around each pixel."""

def boxFilter(
    src: NDArray[Any],
    ddepth: int,
    ksize: _Pair,
    dst: NDArray[Any] | None = None,
    anchor: _Pair | None = None,
    normalize: bool = True,
    borderType: int = 4,
) -> NDArray[Any]:
    """Average a rectangle of `ksize` around each pixel, or without `normalize`, add it up."""

def filter2D(
    src: NDArray[Any],
    ddepth: int,
    kernel: NDArray[Any],
    dst: NDArray[Any] | None = None,
    anchor: _Pair | None = None,
    delta: float = 0,
    borderType: int = 4,
) -> NDArray[Any]:
    """Add up each pixel's window with the weights of `kernel`, which is not flipped, and then add `delta`."""

def medianBlur(src: NDArray[_Sample], ksize: int, dst: NDArray[Any] | None = None) -> NDArray[_Sample]:
    """Take the middle value of a square of side `ksize`."""

def erode(
    src: NDArray[_Sample],
    kernel: NDArray[Any] | None,
    dst: NDArray[Any] | None = None,
    anchor: _Pair | None = None,
    iterations: int = 1,
    borderType: int = 0,
    borderValue: _Scalar | None = None,
) -> NDArray[_Sample]:
    """Take the least value under `kernel`: a rectangle, an ellipse or a cross."""

def dilate(
    src: NDArray[_Sample],
    kernel: NDArray[Any] | None,
    dst: NDArray[Any] | None = None,
    anchor: _Pair | None = None,
    iterations: int = 1,
    borderType: int = 0,
    borderValue: _Scalar | None = None,
) -> NDArray[_Sample]:
    """Take the greatest value under `kernel`: a rectangle, an ellipse or a cross."""

def morphologyEx(
    src: NDArray[_Sample],
    op: int,
    kernel: NDArray[Any] | None,
    dst: NDArray[Any] | None = None,
    anchor: _Pair | None = None,
    iterations: int = 1,
    borderType: int = 0,
    borderValue: _Scalar | None = None,
) -> NDArray[_Sample]:
    """Erode, dilate, open (erode, then dilate) or close (dilate, then erode)."""

def getStructuringElement(shape: int, ksize: _Pair, anchor: _Pair | None = None) -> NDArray[np.uint8]:
    """A rectangle, a cross or an ellipse of ones, in an array of `ksize`."""
