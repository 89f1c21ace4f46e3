"""Checks in the release build that the x86-64 loops of fragment and box hold no bounds check, nor any call.

Usage: python3 .ci/inner_loops.py [TEXT]
With TEXT, it also prints the loops of the functions whose mangled names contain it.
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

LEVELS = ("Portable", "Avx2", "Avx512")
#: What each kernel's mangled names contain. A `B` after a name starts its generic arguments.
KERNELS = {
    "fragment, bytes": "11MeanOfBytes",
    "fragment, 16 bits": "4MeanB",
    "box, 3x3 and 5x5": "5small4Mean",
    "box, down": "10slide_down",
    "box, along": "9RowWindow",
    "box, changes": "12BoxOfChanges",
}
#: A result that is written somewhere other than the stack.
STORE = re.compile(r"(?!cmp|test)\w+ +[%$]\S*,[^,(]*\(%(?!rsp)[^)]*\)$")
#: A jump within a function. One to another function has its relocation after it.
JUMP = re.compile(r"j\w+ +([0-9a-f]+) <[^>]*>$")


@dataclass(eq=False)
class Block:
    address: str
    lines: list[str]
    successors: list["Block"]


def disassembly() -> str:
    """That of the kernels as the command is built with them, so that no second build is needed."""
    build = ["cargo", "build", "--locked", "--release", "-psmalti-cli", "--message-format=json-render-diagnostics"]
    messages = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    files = (name for message in messages for name in json.loads(message).get("filenames", []))
    archive = next(name for name in files if re.search(r"libsmalti_simd-\w+\.rlib$", name))
    command = ["objdump", "--disassemble", "--reloc", "--wide", "--no-show-raw-insn", archive]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def functions(assembly: str) -> Iterator[tuple[str, str]]:
    for found in re.finditer(r"^[0-9a-f]+ <(_R\S+)>:\n((?: +[0-9a-f]+:\t.*\n)+)", assembly, re.MULTILINE):
        yield found[1], found[2]


def blocks_of(body: str) -> list[Block]:
    instructions = [line.strip().split(":\t", 1) for line in body.splitlines()]
    targets = {jump[1] for _, line in instructions if (jump := JUMP.match(line))}
    blocks: list[Block] = []
    for address, line in instructions:
        if not blocks or address in targets or blocks[-1].lines[-1].startswith("j") or ends(blocks[-1].lines[-1]):
            blocks.append(Block(address, [], []))
        blocks[-1].lines.append(line)
    by_address = {block.address: block for block in blocks}
    for block in blocks:
        if jump := JUMP.match(block.lines[-1]):
            block.successors.append(by_address[jump[1]])
    for block, following in pairwise(blocks):
        if not ends(block.lines[-1]):
            block.successors.append(following)
    return blocks


def ends(line: str) -> bool:
    """Whether the next instruction never follows this one."""
    is_panic = line.startswith("call") and re.search("R_X86.*(panic|fail)", line) is not None
    return is_panic or line.startswith(("jmp", "ret", "ud2"))


def leaves(line: str) -> bool:
    return line.startswith("ret") or (line.startswith("jmp") and not JUMP.match(line))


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
    returns = {block for block in blocks if leaves(block.lines[-1])}
    for loop in {frozenset(other for other in reach[block] if block in reach[other]) for block in blocks}:
        lines = [line for block in blocks if block in loop for line in block.lines]
        if any(STORE.match(line) for line in lines):
            exits = {successor for block in loop for successor in block.successors} - loop
            panics = any(not returns & (reach[block] | {block}) for block in exits)
            yield lines, panics or any(line.startswith("call") for line in lines)


def main() -> int:
    compiled = dict(functions(disassembly()))

    # An intrinsic that is called was not inlined, and its kernel is many times slower than it should be.
    intrinsic_call = re.compile("call.*R_X86.*core_arch.*_mm")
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
