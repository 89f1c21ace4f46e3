from collections.abc import Sequence
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias, TypeVar, final

import numpy as np
from numpy.typing import DTypeLike, NDArray
from typing_extensions import Self

from smalti import Reach

__all__ = ["Filter", "__version__", "apply", "catalog"]
__version__: str

# Wider than uint8 and uint16, because OpenCV's stubs say no more of the arrays that it returns.
_Sample = TypeVar("_Sample", bound=np.number[Any])
_Key: TypeAlias = tuple[str, str, str, str | None, list[str]]

@final
class Filter:
    """A filter with valid parameters: `Filter("box:radius=5")` or `Filter("box", radius=5)`."""

    def __new__(cls, text: str, /, **keys: str | SupportsFloat | Sequence[SupportsFloat] | None) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    @property
    def name(self) -> str: ...
    def reach(self, dtype: DTypeLike) -> Reach | None:
        """How many rows and columns to either side the filter reads, or None where the result depends on position."""

def apply(
    array: NDArray[_Sample],
    filters: str | Filter | Sequence[str | Filter],
    *,
    out: NDArray[_Sample] | None = None,
    alpha: bool | None = None,
    backend: str | None = None,
    isa: str | None = None,
    threads: SupportsIndex | None = None,
) -> NDArray[_Sample]:
    """Apply a filter, or a chain of them, to an HxW, HxWxC or NxHxWxC array of uint8 or uint16."""

def catalog() -> list[tuple[str, list[str], str, list[_Key]]]: ...
