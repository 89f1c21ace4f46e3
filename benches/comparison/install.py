"""Installs the peers, and builds Smalti as its users get it: a default release build."""

import shutil
import subprocess
import sys
from pathlib import Path

from . import paths


def everything() -> None:
    if not paths.PYTHON.exists():
        _run(sys.executable, "-m", "venv", paths.VENV)
    _pip("install", "--requirement", paths.BENCHES / "requirements.txt")

    shutil.rmtree(paths.WHEELS, ignore_errors=True)
    _run(
        *(paths.PYTHON.with_name("maturin"), "build", "--quiet", "--release", "--interpreter", paths.PYTHON),
        *("--target-dir", paths.TARGET, "--out", paths.WHEELS),
    )
    _pip("install", "--force-reinstall", "--no-deps", *paths.WHEELS.glob("*.whl"))

    _run(
        *("cargo", "build", "--release", "--package", "smalti-benches", "--examples", "--features", "comparison"),
        *("--target-dir", paths.TARGET),
    )


def _pip(*arguments: str | Path) -> None:
    _run(paths.PYTHON, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def _run(*command: str | Path) -> None:
    subprocess.run([str(word) for word in command], cwd=paths.ROOT, check=True, stdout=sys.stderr)
