"""SIMD and multithreaded image filters for NumPy and Pillow, with the same bytes on every CPU.

Call a filter by name, as in `smalti.gaussian(image, 3)`, or pass a chain to `smalti.apply`. The modules `smalti.opencv`
and `smalti.pillow` stand in for the filters of those libraries.
"""

from importlib import import_module as _import_module
from typing import NamedTuple as _NamedTuple

from smalti import opencv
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


def __getattr__(name: str) -> object:
    # Not imported before it is asked for, since it needs Pillow.
    if name == "pillow":
        return _import_module("smalti.pillow")
    hints = [f"module {__name__!r} has no attribute {name!r}"]
    if name in opencv.__all__:
        hints.append(f"OpenCV's is smalti.opencv.{name}")
    if name.islower() and not name.startswith("_"):
        try:
            Filter(name)
        except ValueError as error:
            hints.append(str(error))
    raise AttributeError("; ".join(hints))
