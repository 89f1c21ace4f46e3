"""Runs the chosen sections with this interpreter, on the `smalti` that it imports."""

import sys
from importlib import import_module
from time import monotonic

from . import UnfairComparison, results
from .options import parse


def main() -> None:
    options = parse()
    for name in options.sections:
        start = monotonic()
        print(f"== {name}\n{results.HEADING}", flush=True)
        found = []
        for result in import_module(f".sections.{name}", __package__).run(options):
            print(result, flush=True)
            found.append(result)
        if not found:
            sys.exit(f"error: the selection matches nothing in the section {name}")
        print(f"({name} took {monotonic() - start:.0f} s)\n", flush=True)
        if options.write:
            results.replace_section(name, found)
    if options.write:
        from .documents import rewrite  # Matplotlib is slow to load.

        rewrite(results.load())


if __name__ == "__main__":
    try:
        main()
    except UnfairComparison as error:
        sys.exit(f"error: {error}")
