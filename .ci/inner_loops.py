"""Checks in the release assembly that the x86-64 loops of fragment and box hold no bounds check, nor any call.

Usage: python3 .ci/inner_loops.py [TEXT]
With TEXT, it also prints the loops of the functions whose mangled names contain it.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ASSEMBLY = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "smalti-simd.s"

LEVELS = ("Portable", "Avx2", "Avx512")
#: What each kernel's mangled names contain.
KERNELS = {
    "fragment, bytes": "11MeanOfBytes",
    "fragment, 16 bits": "4Mean",
    "box, down": "10slide_down",
    "box, along": "9RowWindow",
    "box, changes": "12BoxOfChanges",
}
#: A result that is written somewhere other than the stack.
STORE = re.compile(r"\t(?!cmp|test|prefetch)\w+\t.*, [^,(]*\(%(?!rsp)[^)]*\)$")


@dataclass(eq=False)
class Block:
    label: str
    lines: list[str]
    successors: list["Block"]


def functions(assembly: str) -> Iterator[tuple[str, str]]:
    for found in re.finditer(r"^(_R\S+):\n(.*?)^\.Lfunc_end", assembly, re.MULTILINE | re.DOTALL):
        yield found[1], found[2]


def blocks_of(body: str) -> list[Block]:
    blocks = [Block("", [], [])]
    for line in body.splitlines():
        if line.startswith(".LBB"):
            blocks.append(Block(line.rstrip(":"), [], []))
        elif not line.lstrip().startswith("."):
            blocks[-1].lines.append(line)
            if line.startswith("\tj") or is_panic(line):
                blocks.append(Block("", [], []))
    by_label = {block.label: block for block in blocks}
    for block, following in pairwise(blocks):
        last = block.lines[-1] if block.lines else "\tnop"
        if last.split()[-1] in by_label:
            block.successors.append(by_label[last.split()[-1]])
        if not (last.startswith(("\tjmp", "\tret", "\tud2")) or is_panic(last)):
            block.successors.append(following)
    return blocks


def is_panic(line: str) -> bool:
    return line.startswith("\tcall") and re.search("panic|fail", line) is not None


def reachable(start: Block) -> set[Block]:
    found: set[Block] = set()
    waiting = list(start.successors)
    while waiting:
        if (block := waiting.pop()) not in found:
            found.add(block)
            waiting += block.successors
    return found


def loops_of(body: str) -> Iterator[tuple[list[str], bool]]:
    """The lines of each loop that writes results, and whether it makes a call or has an exit that only panics."""
    blocks = blocks_of(body)
    reach = {block: reachable(block) for block in blocks}
    returns = {block for block in blocks if any(line.startswith(("\tret", "\tjmpq")) for line in block.lines)}
    for loop in {frozenset(other for other in reach[block] if block in reach[other]) for block in blocks}:
        lines = [line for block in blocks if block in loop for line in block.lines]
        if any(STORE.match(line) for line in lines):
            exits = {successor for block in loop for successor in block.successors} - loop
            panics = any(not returns & (reach[block] | {block}) for block in exits)
            yield lines, panics or any(line.startswith("\tcall") for line in lines)


def main() -> int:
    flags = [f"--emit=asm={ASSEMBLY}", "-Ccodegen-units=1", "-Csymbol-mangling-version=v0"]
    subprocess.run(["cargo", "rustc", "--locked", "--release", "-psmalti-simd", "--", *flags], cwd=ROOT, check=True)
    compiled = dict(functions(ASSEMBLY.read_text()))

    # An intrinsic that is called was not inlined, and its kernel is many times slower than it should be.
    intrinsic_call = re.compile("call.*core_arch.*_mm")
    faults = [f"calls an intrinsic: {name}" for name, body in compiled.items() if intrinsic_call.search(body)]
    for kernel, mark in KERNELS.items():
        for level in LEVELS:
            names = [name for name in compiled if mark in name and level in name and "9vectorize" in name]
            loops = [(name, *loop) for name in names for loop in loops_of(compiled[name])]
            checked = [name for name, _, is_checked in loops if is_checked]
            print(f"{kernel:18} {level:9} {len(loops):3} loops, {len(checked)} with a check or a call")
            faults += [f"a check or a call in a loop of {name}" for name in checked]
            faults += [] if loops else [f"no loop found for {kernel} on {level}"]
            for name, lines, _ in loops:
                if any(text in name for text in sys.argv[1:]):
                    print(name, *lines, sep="\n")
    for fault in faults:
        print("error:", fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
