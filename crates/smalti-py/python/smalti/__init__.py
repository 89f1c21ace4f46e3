"""SIMD and multithreaded image filters for NumPy, with the same bytes on every CPU.

Call a filter by name, as in `smalti.gaussian(image, sigma=3)`, or pass a chain to `smalti.apply`.
"""

from typing import NamedTuple as _NamedTuple

from smalti._keywords import keyword_functions as _keyword_functions
from smalti._native import Filter, __version__, apply


class Reach(_NamedTuple):
    """How many pixels to either side a filter reads, in the order of an array's axes."""

    y: int
    x: int


_functions = _keyword_functions()
globals().update(_functions)

__all__ = ["Filter", "Reach", "__version__", "apply"]
__all__ += list(_functions)
