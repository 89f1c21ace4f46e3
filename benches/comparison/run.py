"""Runs the chosen sections inside the virtual environment."""

import sys
from collections.abc import Callable, Iterator
from time import monotonic

from . import machine
from .contenders import WrongOutput
from .options import Options, parse
from .sections import against_itself, against_peers
from .sections.memory import memory
from .tables import Table


def main() -> None:
    options = parse()
    matches: list[against_peers.Match] = []

    def peers(options: Options) -> Iterator[Table]:
        matches.extend(against_peers.matches(options, threads=1))
        return against_peers.one_thread(matches)

    sections: dict[str, Callable[[Options], Iterator[Table]]] = {
        "peers": peers,
        "cores": against_peers.cores,
        "large": against_peers.large,
        "isa": against_peers.isa,
        "layouts": against_itself.layouts,
        "u16": against_peers.u16,
        "scaling": against_itself.scaling,
        "small": against_itself.small,
        "huge": against_itself.huge,
        "radius": against_itself.radius,
        "memory": memory,
    }
    print(machine.description(), flush=True)
    tables = []
    for name in options.sections:
        start = monotonic()
        for table in (table for table in sections[name](options) if table.rows):
            print(f"\n{table.plain()}", flush=True)
            tables.append(table)
        print(f"({name} took {monotonic() - start:.0f} s)", file=sys.stderr)

    verdicts = [verdict for table in tables for verdict in table.verdicts()]
    missed = [(place, verdict) for place, verdict in verdicts if not verdict.met]
    score = f"{len(verdicts) - len(missed)} of {len(verdicts)} goals are met."
    print(f"\n{score}")
    for place, verdict in missed:
        print(f"  missed: {place}: {verdict.figure}, goal {verdict.goal}".replace("`", ""))
    if options.write:
        from .documents import rewrite  # Matplotlib is slow to load.

        rewrite(matches, tables, score)


if __name__ == "__main__":
    try:
        main()
    except WrongOutput as error:
        sys.exit(f"error: {error}")
