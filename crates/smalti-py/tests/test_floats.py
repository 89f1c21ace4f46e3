"""Floats against SciPy's float64, and against the NumPy form of their definitions in fixtures/floats."""

import answers
import definitions
import numpy as np
import pytest
from scipy import ndimage

import smalti
from support import ROOT, assert_same, noise

MODES = {"clamp": "nearest", "mirror": "mirror", "symmetric": "reflect", "wrap": "wrap", "zero": "constant"}
SHAPE = (230, 417)
SOURCES = {
    "noise": noise(SHAPE, np.float32),
    "signed": noise(SHAPE, np.float32, 1) * 2000 - 1000,
    "hdr": np.exp(noise(SHAPE, np.float32, 2) * 30 - 15),
    # The rounding errors of equal terms do not cancel.
    "flat": np.kron(noise((2, 3), np.float32, 3) / 8 + 1, np.ones((115, 139), np.float32)),
}


def assert_near(source, text, exact):
    error = np.abs(smalti.apply(source, text) - exact).max() / np.abs(source).max()
    assert error <= 1e-6, text[:40]


def each_source_and_border():
    for index, (border, mode) in enumerate(MODES.items()):
        for source in SOURCES.values() if index == 0 else [SOURCES["noise"]]:
            yield source, border, {"mode": mode, "output": np.float64}


@pytest.mark.parametrize("sigma", [0.3, 0.85, 1, 2.6, 7, 13.3, 25])
def test_gaussian_is_near_scipy(sigma):
    for source, border, keywords in each_source_and_border():
        exact = ndimage.gaussian_filter(source, (sigma, sigma * 0.9), **keywords)
        assert_near(source, f"gaussian:sigma={sigma * 0.9}x{sigma},border={border}", exact)


@pytest.mark.parametrize(("width", "height"), [(3, 3), (7, 7), (2, 8), (15, 31), (127, 50), (255, 255), (401, 401)])
def test_box_is_near_scipy(width, height):
    for source, border, keywords in each_source_and_border():
        exact = ndimage.uniform_filter(source, (height, width), **keywords)
        assert_near(source, f"box:size={width}x{height},border={border}", exact)


@pytest.mark.parametrize(
    "weights", [noise(shape, np.float32) for shape in [(3, 3), (4, 9), (31, 31)]] + [np.ones((31, 31))]
)
def test_convolve_is_near_scipy(weights):
    weights = weights / weights.sum(dtype=float)
    text = ";".join(" ".join(map(str, row)) for row in weights.tolist())
    for source, border, keywords in each_source_and_border():
        part = source[:130, :150]
        assert_near(part, f"convolve:weights={text},border={border}", ndimage.correlate(part, weights, **keywords))


def test_the_known_answers_are_those_of_the_numpy_definitions():
    stored = (ROOT / "crates/smalti-harness/float-vectors.tsv").read_text()
    assert "\n".join(answers.lines()).splitlines() == stored.splitlines()


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_masked_filters_have_the_bits_of_the_numpy_definitions(channels):
    source, alpha = answers.source(channels, 71, 18), channels % 2 == 0
    mask = (noise((18, 71), np.float32) * 512 - 128).clip(0, 255).astype(np.uint8)
    for name, keys in answers.ON_EVERY_BORDER:
        expected = definitions.blend(definitions.apply(name, source, alpha, **keys), source, alpha, mask)
        assert_same(smalti.apply(source, answers.text(name, keys), mask=mask).view(np.uint32), expected.view(np.uint32))
