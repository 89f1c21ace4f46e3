"""Where things are."""

import os
from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent
TARGET = ROOT / "target"
VENV = TARGET / "compare" / "venv"
WHEELS = TARGET / "compare" / "wheels"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
RUST_PEERS = TARGET / "release" / "examples" / "rust-peers"
PEAK_MEMORY = TARGET / "release" / "examples" / "peak-memory"

SAMPLE = ROOT / "fixtures" / "sample.png"
README = ROOT / "README.md"
PAGE = ROOT / "docs" / "performance.md"
CHART = ROOT / "docs" / "images" / "performance.svg"
