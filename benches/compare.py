#!/usr/bin/env python3
"""Compares Smalti with other libraries. It needs only Rust and Python 3.11, and installs the rest under target/."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from comparison import install, options, paths


def main() -> int:
    chosen = options.parse()
    try:
        if chosen.library:
            with tempfile.TemporaryDirectory() as folder:
                install.package_around(chosen.library, Path(folder))
                return _compare(sys.executable, PYTHONPATH=folder)
        if not chosen.no_build:
            install.everything(rust_peers="peers" in chosen.sections)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: cannot prepare the comparison: {error}")
    if chosen.build_only:
        return 0
    if not paths.PYTHON.exists():
        sys.exit("error: nothing is built yet: run it once without --no-build")
    return _compare(paths.PYTHON)


def _compare(python: str | Path, **variables: str) -> int:
    command = [str(python), "-m", "comparison", *sys.argv[1:]]
    return subprocess.run(command, cwd=paths.BENCHES, env=os.environ | variables, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
