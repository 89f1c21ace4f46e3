"""Masks, regions and ellipses, against their definitions."""

import random

import numpy as np
import pytest
from PIL import Image

import smalti
from support import CHAIN, DTYPES, assert_same, noise

HEIGHT, WIDTH = 37, 53
RGB = noise((HEIGHT, WIDTH, 3))


def coverage(mask=None, regions=None, ellipses=None, invert=False):
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    covered = np.full(x.shape, 255 if mask is None and regions is None and ellipses is None else 0)
    if mask is not None:
        covered[...] = mask * 255 if mask.dtype == bool else mask
    for left, top, w, h in regions or []:
        covered[(left <= x) & (x < left + w) & (top <= y) & (y < top + h)] = 255
    for left, top, w, h in (ellipse for ellipse in ellipses or [] if min(ellipse[2:]) > 0):
        covered[((2 * (x - left) + 1 - w) * h) ** 2 + ((2 * (y - top) + 1 - h) * w) ** 2 <= (w * h) ** 2] = 255
    return 255 - covered if invert else covered


def blended(array, **area):
    weight = coverage(**area)[..., None]
    total = smalti.apply(array, CHAIN, alpha=False) * weight + array * (255 - weight)
    return (total / 255 if array.dtype.kind == "f" else (total + 127) // 255).astype(array.dtype)


def areas():
    for seed in range(40):
        draw = random.Random(seed)

        def boxes(draw=draw):
            corner, side = range(-15, 55), range(35)
            return [(*draw.choices(corner, k=2), *draw.choices(side, k=2)) for _ in range(draw.randrange(4))]

        mask = noise((HEIGHT, WIDTH), seed=seed)
        area = {"mask": draw.choice([mask, mask > 200]), "regions": boxes(), "ellipses": boxes(), "invert": True}
        yield {name: value for name, value in area.items() if draw.random() < 0.5}


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(HEIGHT, WIDTH, 1), (HEIGHT, WIDTH, 2), (3, HEIGHT, WIDTH, 3)])
def test_generated_areas(shape, dtype):
    array = noise(shape, dtype)
    for area in areas():
        result = smalti.apply(array, CHAIN, alpha=False, **area)
        np.testing.assert_allclose(result, blended(array, **area), rtol=0, atol=1e-6)
        in_place = array.copy()
        assert_same(smalti.apply(in_place, CHAIN, out=in_place, alpha=False, **area), result)
        planes = smalti.apply(np.moveaxis(array, -1, -3).copy(), CHAIN, channel_axis=-3, **area)
        assert_same(np.moveaxis(planes, -3, -1), result)


def test_every_function_takes_an_area():
    area = {"mask": noise((HEIGHT, WIDTH)) > 99, "regions": [(3, 4, 20, 9)], "ellipses": [(9, 9, 30, 20)]}
    for name in (name for name in smalti.__all__ if name.islower() and name not in ("apply", "__version__")):
        assert_same(getattr(smalti, name)(RGB, **area, invert=True), smalti.apply(RGB, name, **area, invert=True))


def test_a_mask_blends_as_pillow_composites():
    image, mask = Image.fromarray(RGB), Image.fromarray(noise((HEIGHT, WIDTH), seed=1))
    for chosen in (mask, mask.convert("1")):
        assert smalti.box(image, 4, mask=chosen) == Image.composite(smalti.box(image, 4), image, chosen)


def test_a_mask_may_lie_anywhere():
    mask = noise((HEIGHT, WIDTH), seed=1)
    for view in (mask[::-1], mask[:, ::-1], np.asfortranarray(mask), np.broadcast_to(mask[0], mask.shape)):
        assert_same(smalti.apply(RGB, CHAIN, mask=view), blended(RGB, mask=view))
    expected = smalti.apply(mask, CHAIN, mask=mask[::-1].copy())
    assert_same(smalti.apply(mask, CHAIN, mask=mask[::-1], out=mask), expected)


def test_booleans_take_the_heavier_side():
    array, mask = noise((HEIGHT, WIDTH), bool), noise((HEIGHT, WIDTH), seed=1)
    assert_same(smalti.dilate(array, mask=mask), np.where(mask > 127, smalti.dilate(array), array))


@pytest.mark.parametrize("convert", [tuple, iter, np.array, np.int16, np.float32, lambda rows: list(np.array(rows))])
def test_regions_in_any_container(convert):
    rows = [(-2, 3, 10, 12), (30, 20, 5, 40)]
    assert_same(smalti.apply(RGB, CHAIN, regions=convert(rows)), blended(RGB, regions=rows))


@pytest.mark.parametrize("nothing", [[], (), np.empty((0, 4), int), np.array([])])
def test_no_regions_are_not_everything(nothing):
    assert_same(smalti.box(RGB, regions=nothing), RGB)
    assert_same(smalti.box(RGB, ellipses=nothing, invert=True), smalti.box(RGB))


@pytest.mark.parametrize(
    ("area", "error", "message"),
    [
        ({"mask": noise((WIDTH, HEIGHT))}, ValueError, r"\(37, 53\), not \(53, 37\)"),
        ({"mask": noise((1, WIDTH))}, ValueError, "height and width"),
        ({"mask": RGB}, ValueError, "height and width"),
        ({"mask": np.ones((HEIGHT, WIDTH))}, TypeError, "uint8 or bool, not float64; for values from 0 to 1"),
        ({"mask": "mask.png"}, TypeError, "mask must be a numpy.ndarray"),
        ({"mask": Image.new("P", (WIDTH, HEIGHT))}, ValueError, r'mask.convert\("L"\)'),
        ({"regions": (1, 2, 3, 4)}, TypeError, r"write \[\(x, y, width, height\)\]"),
        ({"regions": [(1, 2, 3)]}, ValueError, r"regions\[0\] cannot be \(1, 2, 3\)"),
        ({"regions": [(0, 0, 1, 1), (1, 2, -3, 4)]}, ValueError, r"regions\[1\].*negative"),
        ({"regions": [(0.5, 2, 3, 4)]}, ValueError, "whole pixels"),
        ({"regions": [(0, 0, float("nan"), 4)]}, ValueError, "whole pixels"),
        ({"regions": ["1234"]}, TypeError, "four numbers"),
        ({"regions": ""}, TypeError, "N x 4"),
        ({"regions": 3}, TypeError, "N x 4"),
        ({"ellipses": [(0, 0, 2**21 + 1, 4)]}, ValueError, r"ellipses\[0\].*2097152"),
        ({"ellipses": [(-(10**30), 0, 4, 4)]}, ValueError, "2097152"),
        ({"invert": "no"}, TypeError, "invert must be a bool"),
    ],
)
def test_bad_areas(area, error, message):
    out = np.zeros_like(RGB)
    with pytest.raises(error, match=message):
        smalti.box(RGB, out=out, **area)
    assert not out.any()
