"""The answers in fixtures/vectors.tsv, through `apply`."""

import csv
import functools

import numpy as np
import pytest

import smalti
from support import ROOT

FORMATS = {
    "gray": (1, 8, False),
    "ya8": (2, 8, True),
    "rgb24": (3, 8, False),
    "rgba": (4, 8, True),
    "rgb0": (4, 8, False),
    "gray16le": (1, 16, False),
    "ya16le": (2, 16, True),
    "rgb48le": (3, 16, False),
    "rgba64le": (4, 16, True),
}


@functools.cache
def source(name, width, height):
    channels, bits, alpha = FORMATS[name]
    state, samples = 1, []
    for _ in range(width * height * channels):
        state = (state * 1664525 + 1013904223) % 2**32
        samples.append(state >> (32 - bits))
    image = np.array(samples, f"uint{bits}").reshape(height, width, channels)
    if alpha:
        image[:, : width // 4, -1] = 0
        image[:, width // 2 :, -1] = 2**bits - 1
    return image


def fnv1a(image):
    state = 0xCBF29CE484222325
    for byte in image.astype(image.dtype.newbyteorder("<")).tobytes():
        state = (state ^ byte) * 0x100000001B3 % 2**64
    return f"{state:016x}"


@pytest.mark.parametrize("backend", [None, "scalar"])
def test_known_answers(backend):
    lines = (ROOT / "fixtures/vectors.tsv").read_text().splitlines()
    vectors = list(csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t"))
    assert len(vectors) > 300
    for vector in vectors:
        image = source(vector["format"], int(vector["width"]), int(vector["height"]))
        alpha = False if vector["format"] == "rgb0" else None
        assert fnv1a(smalti.apply(image, vector["filter"], alpha=alpha, backend=backend)) == vector["hash"], vector
