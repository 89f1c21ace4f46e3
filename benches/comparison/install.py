"""Installs the peers, and builds Smalti as its users get it: a default release build."""

import shutil
import subprocess
import sys
from pathlib import Path

from . import paths


def everything(rust_peers: bool) -> None:
    if not paths.PYTHON.exists():
        _run(sys.executable, "-m", "venv", paths.VENV)
    _pip("install", "--requirement", paths.BENCHES / "requirements.txt")

    shutil.rmtree(paths.WHEELS, ignore_errors=True)
    _run(
        *(paths.PYTHON.with_name("maturin"), "build", "--quiet", "--release", "--interpreter", paths.PYTHON),
        *("--target-dir", paths.TARGET, "--out", paths.WHEELS),
    )
    _pip("install", "--force-reinstall", "--no-deps", *paths.WHEELS.glob("*.whl"))

    if rust_peers:
        _run(
            *("cargo", "build", "--release", "--package", "smalti-benches", "--example", "rust-peers"),
            *("--features", "comparison", "--target-dir", paths.TARGET),
        )


def package_around(library: Path, folder: Path) -> None:
    """Puts an importable `smalti` into the folder, with a library that cargo built as its compiled half."""
    package = shutil.copytree(paths.PACKAGE, folder / "smalti")
    shutil.copy(library, package / "_native.abi3.so")


def _pip(*arguments: str | Path) -> None:
    _run(paths.PYTHON, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def _run(*command: str | Path) -> None:
    subprocess.run([str(word) for word in command], cwd=paths.ROOT, check=True, stdout=sys.stderr)
