"""What several test files share."""

import os
import subprocess
import sys
import textwrap
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[3]
DTYPES = [np.uint8, np.uint16, np.float32]
# Reads to all sides, and unevenly, so that a flipped or shifted image gives another result.
CHAIN = ["gaussian:sigma=1.5x0.8", "emboss:direction=northwest"]

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def noise(shape, dtype=np.uint8, seed=0):
    random = np.random.default_rng(seed)
    if dtype == np.float32:
        return random.random(shape, dtype)
    return random.integers(0, 1 if dtype is bool else np.iinfo(dtype).max, shape, dtype, endpoint=True)


def assert_same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


def peak_allocation(call):
    """The most bytes that Python and NumPy held for the call."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run_python(code, **variables):
    """What a new interpreter prints. A hang fails the test."""
    environment = {name: value for name, value in os.environ.items() if name != "SMALTI_THREADS"} | variables
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
