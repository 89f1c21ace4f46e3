"""One measured figure, and the data file that holds them all."""

import csv
import statistics
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields

from . import paths

#: What stands in `against` for the yardstick, which is no rival.
COPY = "A copy"
HEADING = f"{'case':22} {'image':7} {'size':9} {'level':8} {'Smalti':>12} {'other':>9}  speed-up, quartiles, against"


@dataclass(frozen=True)
class Result:
    section: str
    case: str
    image: str
    size: str
    level: str
    threads: int
    against: str
    call: str
    unit: str
    smalti: float
    other: float
    #: The median of `other / smalti` over the rounds, between its quartiles.
    ratio: float
    low: float
    high: float
    #: The largest difference between the two outputs in any sample.
    difference: float

    def __str__(self) -> str:
        return (
            f"{self.case:22} {self.image:7} {self.size:9} {self.level:8} {self.smalti:9.1f} {self.unit} "
            f"{self.other:9.1f} {self.ratio:6.2f}x ({self.low:.2f}-{self.high:.2f}) {self.against} {self.call}"
        )

    @property
    def cell(self) -> str:
        return f"`{self.case}` on {self.image} at {self.size}"


def mean(results: Iterable[Result]) -> float:
    return statistics.geometric_mean(result.ratio for result in results)


def worst(results: Iterable[Result]) -> Result:
    return min(results, key=lambda result: result.ratio)


def load(machine: str) -> list[Result]:
    """The saved results, unless they are from another machine."""
    lines = paths.DATA.read_text(encoding="utf-8").splitlines() if paths.DATA.exists() else []
    if lines[:1] != [f"# {machine}"]:
        return []
    types = {field.name: field.type for field in fields(Result) if callable(field.type)}
    rows = csv.DictReader(lines[1:], delimiter="\t")
    return [Result(**{name: types[name](text) for name, text in row.items()}) for row in rows]


def save(machine: str, results: list[Result]) -> None:
    with paths.DATA.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# {machine}\n")
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(field.name for field in fields(Result))
        for result in results:
            writer.writerow(f"{float(f'{v:.4g}'):g}" if isinstance(v, float) else v for v in astuple(result))
