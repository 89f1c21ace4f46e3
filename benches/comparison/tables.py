"""Results as tables, in which a figure can carry its goal."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .timing import Spread


@dataclass(frozen=True)
class Verdict:
    figure: str
    goal: str
    met: bool

    def __str__(self) -> str:
        return f"{self.figure}, goal {self.goal}: {'met' if self.met else '**missed**'}"


def at_least(ratio: Spread, goal: float) -> Verdict:
    return Verdict(str(ratio), f"≥ {goal:g}", ratio.median >= goal)


def at_most(ratio: Spread, goal: float) -> Verdict:
    return Verdict(str(ratio), f"≤ {goal:g}", ratio.median <= goal)


Cell = str | Spread | Verdict


@dataclass
class Table:
    title: str
    note: str
    header: list[str]
    #: How many of the first columns say what a row is about.
    keys: int = 1
    rows: list[list[Cell]] = field(default_factory=list)

    def verdicts(self) -> Iterator[tuple[str, Verdict]]:
        for row in self.rows:
            for column, cell in zip(self.header, row, strict=True):
                if isinstance(cell, Verdict):
                    yield " / ".join(map(str, [self.title, *row[: self.keys], column])), cell

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self._texts()]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"### {self.title}\n\n{self.note}\n\n{grid}"

    def plain(self) -> str:
        lines = [[_plain(cell) for cell in line] for line in [self.header, *self._texts()]]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        grid = "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return f"== {self.title}\n{grid}"

    def _texts(self) -> list[list[str]]:
        return [[str(cell) for cell in row] for row in self.rows]


def _plain(cell: str) -> str:
    return cell.replace("**missed**", "MISSED").replace("**", "").replace("`", "")
