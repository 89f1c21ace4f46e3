#!/usr/bin/env python3
"""Compares Smalti with other libraries. It needs only Rust and Python 3.11, and installs the rest under target/."""

import os
import subprocess
import sys

from comparison import install, options, paths


def main() -> int:
    chosen = options.parse()
    try:
        if not chosen.no_build:
            install.everything()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: cannot prepare the comparison: {error}")
    if chosen.build_only:
        return 0
    if not paths.PYTHON.exists():
        sys.exit("error: nothing is built yet: run it once without --no-build")
    # These would change what "one thread" and "all cores" mean.
    limits = {"SMALTI_THREADS", "RAYON_NUM_THREADS", "HL_NUM_THREADS", "VIPS_CONCURRENCY", "OPENCV_FOR_THREADS_NUM"}
    environment = {name: value for name, value in os.environ.items() if name not in limits}
    environment["OPENBLAS_NUM_THREADS"] = "1"
    command = [str(paths.PYTHON), "-m", "comparison.run", *sys.argv[1:]]
    return subprocess.run(command, cwd=paths.BENCHES, env=environment, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
