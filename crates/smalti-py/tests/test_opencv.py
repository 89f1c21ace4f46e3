"""`gaussian` and `box` against OpenCV."""

import cv2
import numpy as np
import pytest

import smalti
from support import DTYPES, assert_same, noise

BORDERS = {"clamp": cv2.BORDER_REPLICATE, "mirror": cv2.BORDER_DEFAULT}
SHAPES = [(61, 83), (61, 83, 2), (170, 190, 3), (61, 83, 4), (3, 5, 3)]


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("sigma", [(0.5, 0.5), (1, 1), (1.7, 1.7), (3, 3), (10, 10), (2, 0.5)])
def test_gaussian_is_equal(sigma, dtype, border):
    for shape in SHAPES:
        array = noise(shape, dtype)
        expected = cv2.GaussianBlur(array, (0, 0), sigmaX=sigma[0], sigmaY=sigma[1], borderType=BORDERS[border])
        assert_same(smalti.gaussian(array, sigma=sigma, border=border, alpha=False), expected)


def both_boxes(array, radius, border):
    theirs = cv2.blur(array, (2 * radius[0] + 1, 2 * radius[1] + 1), borderType=BORDERS[border])
    return smalti.box(array, radius=radius, border=border, alpha=False), theirs


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("radius", [(1, 1), (2, 2), (5, 5), (20, 20), (79, 79), (5, 0), (1, 4)])
def test_box_is_equal_on_uint8(radius, border):
    for shape in SHAPES:
        assert_same(*both_boxes(noise(shape), radius, border))


@pytest.mark.parametrize(("dtype", "radius"), [(np.uint8, 150), (np.uint16, 1), (np.uint16, 20)])
def test_box_is_elsewhere_within_opencvs_rounding(dtype, radius):
    ours, theirs = both_boxes(noise((170, 190, 3), dtype), (radius, radius), "mirror")
    assert np.abs(ours.astype(int) - theirs).max() <= 1
    assert np.mean(ours != theirs) < 0.01


def test_alpha_weighting_matters_only_where_pixels_are_not_opaque():
    array = noise((40, 50, 4))
    assert not np.array_equal(smalti.gaussian(array, border="mirror"), cv2.GaussianBlur(array, (0, 0), 1))
    array[..., 3] = 255
    assert_same(smalti.gaussian(array, border="mirror"), cv2.GaussianBlur(array, (0, 0), 1))
