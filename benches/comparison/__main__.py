"""Runs the chosen sections with this interpreter, on the `smalti` that it imports."""

import sys
from importlib import import_module
from time import monotonic

from . import UnfairComparison, machine, results
from .options import SECTIONS, Options, parse
from .results import Result


def main() -> None:
    options = parse()
    fresh = {name: _measure(name, options) for name in options.sections}
    if options.write:
        _publish(fresh)


def _measure(section: str, options: Options) -> list[Result]:
    start, found = monotonic(), []
    print(f"== {section}\n{results.HEADING}", flush=True)
    for result in import_module(f".sections.{section}", __package__).run(options):
        print(result, flush=True)
        found.append(result)
    if not found:
        sys.exit(f"error: the selection matches nothing in the section {section}")
    print(f"({section} took {monotonic() - start:.0f} s)\n", flush=True)
    return found


def _publish(fresh: dict[str, list[Result]]) -> None:
    """The docs never mix machines, so the other sections must have been measured on this one."""
    from .documents import rewrite  # Matplotlib is slow to load.

    description = machine.description()
    saved = results.load(description)
    sections = {name: fresh.get(name) or [old for old in saved if old.section == name] for name in SECTIONS}
    if not all(sections.values()):
        print("The docs are left alone: their other figures are from another machine, or other versions.")
        return
    results.save(description, [result for found in sections.values() for result in found])
    rewrite(description, sections)


if __name__ == "__main__":
    try:
        main()
    except UnfairComparison as error:
        sys.exit(f"error: {error}")
