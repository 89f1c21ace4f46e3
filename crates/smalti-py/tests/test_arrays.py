"""Every way that an input or an `out` can lie in memory."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

import smalti
from support import CHAIN, DTYPES, assert_same, noise, peak_allocation

SHAPES = [(23, 31), (23, 31, 1), (23, 31, 2), (23, 31, 3), (23, 31, 4), (5, 13, 17, 3)]


def unaligned(array):
    moved = np.empty(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


def odd_stride(array):
    """Entries of the first axis lie an odd number of bytes apart."""
    stride = array[0].nbytes | 1
    moved = np.ndarray(array.shape, array.dtype, bytearray(len(array) * stride), 0, (stride, *array.strides[1:]))
    moved[...] = array
    return moved


class Subclass(np.ndarray):
    pass


WRITABLE_VIEWS = {
    "crop": lambda a: a[2:-1, 3:-2],
    "one row": lambda a: a[3:4],
    "one column": lambda a: a[:, 3:4],
    "first axis reversed": lambda a: a[::-1],
    "second axis reversed": lambda a: a[:, ::-1],
    "last axis reversed": lambda a: a[..., ::-1],
    "first axis stepped": lambda a: a[::2],
    "second axis stepped": lambda a: a[:, ::3],
    "last axis cut": lambda a: a[..., :3],
    "first of last axis": lambda a: a[..., :1],
    "transposed": lambda a: a.swapaxes(0, 1),
    "fortran": np.asfortranarray,
    "byte-swapped": lambda a: a.astype(a.dtype.newbyteorder()),
    "unaligned": unaligned,
    "odd stride": odd_stride,
    "subclass": lambda a: a.view(Subclass),
}
VIEWS = WRITABLE_VIEWS | {
    "read-only": lambda a: np.frombuffer(a.tobytes(), a.dtype).reshape(a.shape),
    "broadcast first axis": lambda a: np.broadcast_to(a[:1], a.shape),
    "broadcast last axis": lambda a: np.broadcast_to(a[..., :1], a.shape),
    "sliding rows": lambda a: as_strided(a, strides=(a.strides[1], *a.strides[1:])),
}


def packed(array):
    return np.array(array, array.dtype.newbyteorder("="), order="C")


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("view", VIEWS)
def test_any_input_equals_its_packed_copy(view, dtype):
    for shape in SHAPES:
        array = VIEWS[view](noise(shape, dtype))
        before = packed(array)
        result = smalti.apply(array, CHAIN)
        assert type(result) is np.ndarray
        assert result.flags.c_contiguous
        assert result.flags.writeable
        assert_same(result, smalti.apply(before, CHAIN))
        assert_same(packed(array), before)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("view", WRITABLE_VIEWS)
def test_any_out_is_filled_and_nothing_around_it(view, dtype):
    for shape in SHAPES:
        whole, expected_whole = noise(shape, dtype), noise(shape, dtype)
        out, expected = VIEWS[view](whole), VIEWS[view](expected_whole)
        array = noise(out.shape, dtype, seed=1)
        expected[...] = smalti.apply(array, CHAIN)
        assert smalti.apply(array, CHAIN, out=out) is out
        assert_same(out, expected)
        assert_same(whole, expected_whole)


OVERLAPS = {
    "same": lambda a: (a, a),
    "shifted down": lambda a: (a[:-1], a[1:]),
    "shifted up": lambda a: (a[1:], a[:-1]),
    "shifted sideways": lambda a: (a[:, :-1], a[:, 1:]),
    "side by side": lambda a: (a[:, :6], a[:, 6:12]),
    "interleaved": lambda a: (a[0:4:2], a[1:4:2]),
    "reversed out": lambda a: (a, a[::-1]),
    "reversed input": lambda a: (a[..., ::-1], a),
}


@pytest.mark.parametrize("overlap", OVERLAPS)
@pytest.mark.parametrize("filters", [[], "box:radius=2", CHAIN, "fast-gaussian:sigma=3"])
@pytest.mark.parametrize("alpha", [None, False])
def test_out_may_overlap_the_input(overlap, filters, alpha):
    for shape in SHAPES:
        array, out = OVERLAPS[overlap](noise(shape, np.uint16))
        expected = smalti.apply(array.copy(), filters, alpha=alpha)
        assert_same(smalti.apply(array, filters, out=out, alpha=alpha), expected)


def test_an_overlap_of_one_sample_counts():
    line = noise(2 * 64 - 1)
    array, out = line[:64].reshape(8, 8), line[63:].reshape(8, 8)
    expected = smalti.box(array)
    assert_same(smalti.box(array, out=out), expected)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(300, 400), (300, 400, 3), (6, 100, 200, 3)])
@pytest.mark.parametrize("index", [np.s_[...], np.s_[1:-1, 5:-5], np.s_[::2], np.s_[::-1]])
def test_packed_rows_are_not_copied(dtype, shape, index):
    array, out = noise(shape, dtype)[index], np.empty(shape, dtype)[index]
    array.flags.writeable = False
    assert peak_allocation(lambda: smalti.apply(array, "emboss", out=out)) < 1000
    assert array.nbytes <= peak_allocation(lambda: smalti.apply(array, "emboss")) < array.nbytes + 1000
    assert peak_allocation(lambda: smalti.apply(array[..., ::-1], "emboss", out=out)) >= array.nbytes
    assert peak_allocation(lambda: smalti.apply(out, "emboss", out=out)) < 1000


def test_a_new_axis_costs_no_copy():
    array, out = noise((300, 400)), np.empty((300, 400), np.uint8)
    assert peak_allocation(lambda: smalti.box(array[None, ..., None], out=out[None, ..., None])) < 2000
    assert_same(out, smalti.box(array))


@pytest.mark.parametrize("shape", [(0, 0), (0, 5), (5, 0, 3), (0, 5, 5, 4), (2**40, 0, 5, 1)])
def test_empty_arrays_are_valid(shape):
    array, out = np.empty(shape, np.uint16), np.empty(shape, np.uint16)
    result = smalti.apply(array, CHAIN)
    assert (result.shape, result.dtype) == (shape, np.uint16)
    assert smalti.apply(array, CHAIN, out=out) is out


def test_memory_maps(tmp_path):
    image = noise((40, 50, 3), np.uint16)
    np.save(tmp_path / "in.npy", image)
    out = np.lib.format.open_memmap(tmp_path / "out.npy", "w+", image.dtype, image.shape)
    smalti.apply(np.load(tmp_path / "in.npy", mmap_mode="r"), CHAIN, out=out).flush()
    assert_same(np.load(tmp_path / "out.npy"), smalti.apply(image, CHAIN))


@pytest.mark.parametrize("shape", [(9, 11, 2), (9, 11, 4), (3, 9, 11, 2)])
def test_without_alpha_each_channel_is_a_gray_image(shape):
    array = noise(shape)
    planes = [smalti.apply(plane, CHAIN) for plane in np.split(array, shape[-1], axis=-1)]
    assert_same(smalti.apply(array, CHAIN, alpha=False), np.concatenate(planes, axis=-1))


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("alpha", [None, True, np.True_])
def test_hidden_color_does_not_bleed(channels, alpha):
    array = np.full((1, 2, channels), 255, np.uint8)
    array[0, 1] = 0
    assert smalti.box(array, alpha=alpha)[0, 1].tolist() == [255] * (channels - 1) + [85]


def test_a_chain_runs_in_order():
    array = noise((20, 30, 3))
    expected = smalti.apply(smalti.apply(array, CHAIN[0]), CHAIN[1])
    assert_same(smalti.apply(array, (smalti.Filter(CHAIN[0]), CHAIN[1])), expected)
    assert not np.array_equal(smalti.apply(array, CHAIN[::-1]), expected)


def test_an_empty_chain_copies():
    array = noise((20, 30, 3))
    assert_same(smalti.apply(array, []), array)
    assert not np.shares_memory(smalti.apply(array, []), array)


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("shape", [(1, 9, 9, 3), (2, 9, 9, 1), (3, 500, 600, 3), (45, 90, 100, 4), (3001, 4, 5, 3)])
def test_a_batch_equals_its_images(shape, threads):
    batch, chain = noise(shape), [*CHAIN, "light"]
    expected = np.stack([smalti.apply(image, chain, threads=1) for image in batch])
    assert_same(smalti.apply(batch, chain, threads=threads), expected)
