"""Where things are."""

import os
from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
VENV = TARGET / "compare" / "venv"
WHEELS = TARGET / "compare" / "wheels"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
RUST_PEERS = TARGET / "release" / "examples" / "rust-peers"

PACKAGE = ROOT / "crates" / "smalti-py" / "python" / "smalti"
SAMPLE = ROOT / "fixtures" / "sample.png"
README = ROOT / "README.md"
PAGE = ROOT / "docs" / "performance.md"
DATA = ROOT / "docs" / "performance.tsv"
HEAT_MAP = ROOT / "docs" / "images" / "grid.svg"
CHART = ROOT / "docs" / "images" / "performance.svg"
