"""Each peer's fastest fair calls: the same pixels, border and thread count, and a ready output where it takes one."""

from collections.abc import Callable, Iterable

from ..contenders import Contender, Job
from . import halide, libvips, opencv, pillow, rust

PEERS: dict[str, Callable[[Job], Iterable[Contender]]] = {
    "opencv": opencv.contenders,
    "halide": halide.contenders,
    "libvips": libvips.contenders,
    "pillow": pillow.contenders,
    "libblur": rust.libblur,
    "image": rust.image,
}
