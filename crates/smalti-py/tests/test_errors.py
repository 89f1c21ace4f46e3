"""Bad arguments name what is accepted, and leave `out` as it was."""

import sys

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

import smalti
from support import assert_same, noise

IMAGE = noise((6, 7, 3))


@pytest.mark.parametrize("dtype", [bool, "i1", "i2", "u4", "i8", "f2", "f8", "S1", "V2", object])
def test_other_dtypes(dtype):
    with pytest.raises(TypeError, match="array must be uint8, uint16 or float32, not"):
        smalti.box(np.zeros((4, 4), dtype))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: smalti.box(IMAGE / 255), r"not float64; convert it with \.astype\(np\.float32\)"),
        (lambda: smalti.gaussian(IMAGE, ksize=5), 'did you mean "size"'),
        (lambda: smalti.gaussian(IMAGE, dst=IMAGE), 'did you mean "out"'),
        (lambda: smalti.pixelate(IMAGE, region=(1, 1, 3, 3)), 'did you mean "regions"'),
        (lambda: smalti.opencv.imread, "keep cv2 for the rest"),
        (lambda: smalti.gaussian(IMAGE, (5, 5), 0), "only sigma may be given by position"),
        (lambda: smalti.gaussian(IMAGE, 2, sigma=3), "both by position and by name"),
        (lambda: smalti.box(IMAGE, border="reflect"), "write mirror .* or symmetric"),
        (lambda: smalti.apply(IMAGE, "blur"), "write box .* or gaussian"),
        (lambda: smalti.blur, "smalti.opencv.blur.*write box"),
        (lambda: smalti.GaussianBlur, "smalti.opencv.GaussianBlur"),
    ],
)
def test_habits_from_other_libraries_get_advice(call, advice):
    with pytest.raises((TypeError, ValueError, AttributeError), match=advice):
        call()


@pytest.mark.parametrize("array", [None, [[1, 2]], b"ab", "photo.png", np.uint8(1), np.ma.masked_equal(IMAGE, 0)])
def test_other_objects(array):
    with pytest.raises(TypeError, match=r"array must be a numpy\.ndarray"):
        smalti.box(array)


@pytest.mark.parametrize("shape", [(), (5,), (4, 4, 0), (4, 4, 5), (3, 8, 8), (2, 3, 8, 8), (1, 1, 4, 4, 3)])
def test_other_shapes(shape):
    with pytest.raises(ValueError, match="HxW, HxWxC or NxHxWxC with 1 to 4 channels") as caught:
        smalti.box(np.zeros(shape, np.uint8))
    assert str(shape) in str(caught.value)


def test_sizes_beyond_reach():
    with pytest.raises(ValueError, match="each side may have up to 1048576 pixels"):
        smalti.box(np.broadcast_to(np.uint8(0), (2**20 + 1, 2**20)))
    with pytest.raises(MemoryError):
        smalti.box(np.broadcast_to(np.uint8(0), (2**20, 2**20, 2**20, 4)))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"filters": "gausian"}, ValueError, 'did you mean "gaussian"'),
        ({"filters": ["box", "box:radius=-1"]}, ValueError, "from 0 to 2000"),
        ({"filters": ""}, ValueError, "choose from fragment"),
        ({"filters": None}, TypeError, "a str, a Filter or a list of them, not NoneType"),
        ({"filters": smalti.box}, TypeError, "a str, a Filter or a list of them, not function"),
        ({"filters": ["box", ["box"]]}, TypeError, "a str or a Filter, not list"),
        ({"alpha": True}, ValueError, "alpha=True needs 2 or 4 channels, not 3"),
        ({"alpha": "no"}, TypeError, "alpha must be a bool or None, not str"),
        ({"backend": "gpu"}, ValueError, "scalar, rayon, simd, simd-rayon"),
        ({"backend": 1}, TypeError, "backend must be a str or None, not int"),
        ({"isa": "sse9"}, ValueError, "portable, avx2, avx512, auto"),
        ({"threads": 0}, ValueError, 'threads cannot be "0".* from 1 to 1024'),
        ({"threads": -1}, ValueError, 'threads cannot be "-1".* from 1 to 1024'),
        ({"threads": 1025}, ValueError, "from 1 to 1024"),
        ({"threads": 10**30}, ValueError, "from 1 to 1024"),
        ({"threads": 0, "backend": "scalar"}, ValueError, "from 1 to 1024"),
        ({"threads": 2.0}, TypeError, "threads must be an int or None, not float"),
        ({"threads": True}, TypeError, "threads must be an int or None, not bool"),
    ],
)
def test_bad_arguments(arguments, error, message):
    out = np.zeros_like(IMAGE)
    with pytest.raises(error, match=message):
        smalti.apply(IMAGE, **{"filters": "box", **arguments}, out=out)
    assert not out.any()


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda out: out[1:], ValueError, r"shape \(6, 7, 3\) of array, not \(5, 7, 3\)"),
        (lambda out: out[None], ValueError, "shape"),
        (lambda out: out.reshape(7, 6, 3), ValueError, "shape"),
        (lambda out: out.astype(np.uint16), TypeError, "out must be uint8 like array, not uint16"),
        (lambda out: out.view(np.int8), TypeError, "not int8"),
        (lambda out: as_strided(out, writeable=False), ValueError, "read-only"),
        (lambda out: as_strided(out, strides=(0, 3, 1)), ValueError, "overlap"),
        (lambda out: as_strided(out, strides=(20, 3, 1)), ValueError, "overlap"),
        (np.ma.array, TypeError, "without a mask"),
        (memoryview, TypeError, r"out must be a numpy\.ndarray"),
    ],
)
def test_an_unusable_out_is_left_alone(make, error, message):
    out = make(np.zeros_like(IMAGE))
    with pytest.raises(error, match=message):
        smalti.apply(IMAGE, "box", out=out)
    assert not np.any(out)


@pytest.mark.parametrize("value", ["0", "-2", "many", "1.5", "1025", "9" * 30])
def test_a_bad_variable_is_named(monkeypatch, value):
    expected = smalti.box(IMAGE)
    monkeypatch.setenv("SMALTI_THREADS", value)
    with pytest.raises(ValueError, match=f'SMALTI_THREADS cannot be "{value}".* from 1 to 1024'):
        smalti.box(IMAGE)
    assert_same(smalti.box(IMAGE, threads=np.int64(1)), expected)


def test_no_reference_is_leaked_or_lost():
    array, out = IMAGE.copy(), IMAGE.copy()
    watched = [array, out, array.dtype]
    before = [sys.getrefcount(item) for item in watched]
    for _ in range(100):
        smalti.box(array, out=out)
        smalti.box(array[::-1], out=out[::-1])
        smalti.box(array[..., :2], alpha=False)
        smalti.opencv.blur(array, (3, 3), out)
    assert [sys.getrefcount(item) for item in watched] == before
