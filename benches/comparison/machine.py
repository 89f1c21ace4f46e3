"""The CPU and the versions that a run was made with."""

import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import tomllib

from . import paths

CORES = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def cpu() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    facts = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    if "model name" in facts and "cpu family" in facts:
        return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
    if platform.system() == "Darwin":
        return _output("sysctl", "-n", "machdep.cpu.brand_string")
    return platform.processor() or platform.machine()


def description() -> str:
    lock = tomllib.loads((paths.ROOT / "Cargo.lock").read_text())
    crates = {package["name"]: package["version"] for package in lock["package"]}
    peers = {
        "OpenCV": version("opencv-python-headless"),
        "Halide": version("halide"),
        "libvips": version("pyvips-binary"),
        "Pillow": version("pillow"),
        "SciPy": version("scipy"),
        "libblur": crates["libblur"],
        "image": crates["image"],
    }
    return (
        f"Measured on {cpu()} with {CORES} cores, {platform.system()}, Rust {_output('rustc', '-V').split()[1]} and "
        f"Python {platform.python_version()}, against {', '.join(f'{name} {v}' for name, v in peers.items())}."
    )


def _output(*command: str) -> str:
    return subprocess.run(command, cwd=paths.ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
