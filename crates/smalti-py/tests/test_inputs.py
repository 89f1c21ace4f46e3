"""Channels on any axis, objects that NumPy can view, and booleans."""

import ctypes
from types import SimpleNamespace

import numpy as np
import pytest

import smalti
from support import CHAIN, DTYPES, assert_same, noise, peak_allocation


def plane_by_plane(array, axis):
    planes = np.moveaxis(array, axis, 0)
    return np.stack([smalti.apply(plane[..., None], CHAIN)[..., 0] for plane in planes], axis)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("planes", [1, 2, 3, 4, 9])
@pytest.mark.parametrize(
    ("others", "axis"), [((11, 14), axis) for axis in (0, 1, -3)] + [((2, 11, 14), 1), ((2, 11, 14), -4)]
)
def test_each_plane_is_a_gray_image(others, axis, planes, dtype):
    strided = np.moveaxis(noise((*others, planes), dtype), -1, axis)
    expected = plane_by_plane(strided, axis)
    for array in (strided, strided.copy()):
        result = smalti.apply(array, CHAIN, channel_axis=axis)
        assert result.flags.c_contiguous
        assert_same(result, expected)
        assert_same(smalti.apply(array, CHAIN, channel_axis=axis, out=array), expected)


@pytest.mark.parametrize("shape", [(11, 14, 5), (2, 11, 14, 12)])
def test_many_channels_may_come_last_where_that_is_said(shape):
    array = noise(shape)
    assert_same(smalti.apply(array, CHAIN, channel_axis=len(shape) - 1), plane_by_plane(array, -1))


@pytest.mark.parametrize("planes", [2, 4])
def test_planes_have_alpha_where_that_is_said(planes):
    array = noise((11, 14, planes))
    result = smalti.apply(np.moveaxis(array, -1, 0).copy(), CHAIN, channel_axis=0, alpha=True)
    assert result.flags.c_contiguous
    assert_same(np.moveaxis(result, 0, -1), smalti.apply(array, CHAIN))


@pytest.mark.parametrize("index", [np.s_[...], np.s_[:, 1:4], np.s_[::-1, ::2, 5:-5, 9:]])
def test_planes_are_not_copied(index):
    array, out = noise((3, 6, 50, 60))[index], np.empty((3, 6, 50, 60), np.uint8)[index]
    assert peak_allocation(lambda: smalti.apply(array, "emboss", channel_axis=1, out=out)) < 1000
    assert peak_allocation(lambda: smalti.apply(array, "emboss", channel_axis=1)) < array.nbytes + 1000


@pytest.mark.parametrize(
    ("shape", "axis", "message"),
    [
        ((3, 20, 20), -1, "write channel_axis=0"),
        ((2, 3, 20, 20), -1, "write channel_axis=1"),
        ((3, 20, 20), 3, r"channel_axis=3 is no axis of the shape \(3, 20, 20\)"),
        ((2, 3, 20, 20), -5, "no axis"),
    ],
)
def test_a_wrong_axis(shape, axis, message):
    with pytest.raises(ValueError, match=message):
        smalti.box(noise(shape), channel_axis=axis)


VIEWABLES = {
    "__array__": lambda a: type("Tensor", (), {"__array__": lambda self, dtype=None, copy=None: a})(),
    "__array_interface__": lambda a: SimpleNamespace(__array_interface__=a.__array_interface__),
    "__dlpack__": lambda a: SimpleNamespace(__dlpack__=a.__dlpack__, __dlpack_device__=a.__dlpack_device__),
    "memoryview": memoryview,
    "ctypes": lambda a: (ctypes.c_uint16 * 200 * 100).from_buffer(a),
}


@pytest.mark.parametrize("kind", VIEWABLES)
def test_what_numpy_can_view_is_not_copied(kind):
    array, out = noise((100, 200), np.uint16), np.empty((100, 200), np.uint16)
    viewable = VIEWABLES[kind](array)
    assert_same(smalti.emboss(viewable), smalti.emboss(array))
    assert peak_allocation(lambda: smalti.emboss(viewable, out=out)) < array.nbytes / 4


@pytest.mark.parametrize("name", ["erode", "dilate", "median"])
def test_rank_filters_take_booleans(name):
    array = noise((20, 30, 2), bool)
    assert_same(smalti.apply(array, [name, "median:2"]), smalti.apply(array.astype(np.uint8), [name, "median:2"]) > 0)
    with pytest.raises(TypeError, match="not bool, which only erode, dilate and median take"):
        smalti.apply(array, [name, "box"])
