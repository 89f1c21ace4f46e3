"""What is timed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    filter: str
    #: The filter's first key: the radius of a box, or the sigma of a Gaussian.
    value: float = 0
    #: The side of the window, where that is given instead.
    side: int = 0

    @property
    def name(self) -> str:
        if self.side:
            return f"{self.filter}-{self.side}x{self.side}"
        return f"{self.filter}-{self.value:g}" if self.value else self.filter

    @property
    def text(self) -> str:
        if self.side:
            return f"{self.filter}:size={self.side}"
        key = "radius" if self.filter == "box" else "sigma"
        return f"{self.filter}:{key}={self.value:g}" if self.value else self.filter


#: Those that are held against every peer.
CASES = (
    Case("fragment"),
    *(Case("box", radius) for radius in (1, 5, 25)),
    *(Case("gaussian", sigma) for sigma in (1, 3, 10)),
    Case("fast-gaussian", 20),
    *map(Case, ("sharpen", "emboss", "diffuse", "light", "magnify", "funhouse")),
)
