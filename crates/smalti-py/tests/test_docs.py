"""The code in docs/python.md runs, its table is true, and the code in docs/embedding.md is that of the examples."""

import re

import cv2
import numpy as np
import pytest
from PIL import Image, ImageFilter

import smalti
from support import ROOT, noise

PYTHON_PAGE = (ROOT / "docs/python.md").read_text()
TABLE = re.findall(r"^\| `((?:cv2|im)\..+)` \| `(.+)` \| (?:equal|within (\d+))", PYTHON_PAGE, re.MULTILINE)


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert found
    return found


def test_the_python_code_runs():
    names = {}
    for block in blocks(PYTHON_PAGE, "python"):
        exec(block, names)


def test_every_row_of_the_table_is_checked():
    assert len(TABLE) == len(re.findall(r"^\| `(cv2|im)\.", PYTHON_PAGE, re.MULTILINE)) > 0


@pytest.mark.parametrize(("theirs", "ours", "tolerance"), TABLE)
def test_the_table(theirs, ours, tolerance):
    a = noise((200, 300, 3))
    names = {"a": a, "im": Image.fromarray(a), "cv2": cv2, "np": np, "smalti": smalti, "ImageFilter": ImageFilter}
    difference = np.abs(np.asarray(eval(theirs, names), int) - eval(ours, names)).max()
    assert difference == int(tolerance or 0)


def test_the_rust_code_is_quoted_from_examples():
    def unindented(code):
        return "\n".join(line.strip() for line in code.splitlines())

    examples = [unindented(path.read_text()) for path in (ROOT / "crates/smalti/examples").glob("*.rs")]
    for block in blocks((ROOT / "docs/embedding.md").read_text(), "rust"):
        assert any(unindented(block) in example for example in examples), block
