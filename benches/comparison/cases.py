"""What is timed, and how far ahead Smalti aims to be."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    filter: str
    #: The radius of a box, or the sigma of a Gaussian.
    size: int = 0
    #: The least speed-up over a peer, for RGB8 at 1920x1080 on one thread. Over any other peer it is 1.
    goals: dict[str, float] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.filter}-{self.size}" if self.size else self.filter

    @property
    def text(self) -> str:
        key = "radius" if self.filter == "box" else "sigma"
        return f"{self.filter}:{key}={self.size}" if self.size else self.filter

    @property
    def label(self) -> str:
        return self.text.replace(":", ", ").replace("=", " ")

    @property
    def is_blur(self) -> bool:
        return self.filter in ("fragment", "box", "gaussian", "fast-gaussian")


CASES = (
    Case("fragment", goals={"OpenCV": 5}),
    Case("box", 1, {"OpenCV": 2}),
    Case("box", 5, {"OpenCV": 3, "libblur": 3}),
    Case("box", 25, {"OpenCV": 3, "libblur": 3}),
    Case("gaussian", 1, {"OpenCV": 3}),
    Case("gaussian", 3, {"OpenCV": 3}),
    Case("gaussian", 10, {"OpenCV": 3}),
    Case("fast-gaussian", 20),
    Case("sharpen", goals={"OpenCV": 4}),
    Case("emboss", goals={"OpenCV": 4}),
    Case("diffuse", goals={"OpenCV": 2}),
    Case("light"),
    Case("magnify", goals={"OpenCV": 4}),
    Case("funhouse", goals={"OpenCV": 2}),
)
