"""The code in docs/python.md runs, and the code in docs/embedding.md is that of the examples."""

import re

from smalti import opencv, pillow
from support import ROOT

PYTHON_PAGE = (ROOT / "docs/python.md").read_text()


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert found
    return found


def test_the_python_code_runs():
    names = {}
    for block in blocks(PYTHON_PAGE, "python"):
        exec(block, names)


def test_the_table_has_every_replaced_call():
    table = "".join(re.findall(r"^\| `.*\| (?:equal|within 1).*", PYTHON_PAGE, re.MULTILINE))
    names = [name for name in opencv.__all__ if not name.isupper()] + pillow.__all__
    assert {name for name in names if f"`{name}`" not in table} == {"Filter", "MultibandFilter", "BuiltinFilter"}


def test_the_rust_code_is_quoted_from_examples():
    def unindented(code):
        return "\n".join(line.strip() for line in code.splitlines())

    examples = [unindented(path.read_text()) for path in (ROOT / "crates/smalti/examples").glob("*.rs")]
    for block in blocks((ROOT / "docs/embedding.md").read_text(), "rust"):
        assert any(unindented(block) in example for example in examples), block
