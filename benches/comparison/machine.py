"""The CPU and the versions that a run was made with."""

import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pyvips
import tomllib

import smalti

from . import paths
from .limits import CORES


def instruction_sets() -> list[str]:
    """Those of Smalti that this CPU has, the best first."""
    return [name for name in ("avx512", "avx2", "portable") if _runs(name)]


def _runs(isa: str) -> bool:
    try:
        smalti.apply(np.zeros((1, 1), np.uint8), "emboss", isa=isa)
    except (ValueError, RuntimeError):
        return False
    return True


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
        "libvips": ".".join(str(pyvips.version(part)) for part in range(3)),
        "Pillow": version("pillow"),
        "libblur": crates["libblur"],
        "image": crates["image"],
    }
    return (
        f"- Machine: {cpu()}, {CORES} cores, {platform.system()} on {platform.machine()}.\n"
        f"- Smalti {crates['smalti']} on `{instruction_sets()[0]}`, built by Rust {_output('rustc', '-V').split()[1]}; "
        f"Python {platform.python_version()}, NumPy {np.__version__}.\n"
        f"- Peers: {', '.join(f'{name} {number}' for name, number in peers.items())}."
    )


def _output(*command: str) -> str:
    return subprocess.run(command, cwd=paths.ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
