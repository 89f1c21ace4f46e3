"""`smalti.opencv` against OpenCV, with generated arguments."""

import inspect
import pickle
import random
import re

import cv2
import numpy as np
import pytest

import smalti
from smalti import opencv
from support import DTYPES, assert_same, noise, run_python

CASES = 150
BORDERS = [cv2.BORDER_CONSTANT, cv2.BORDER_REPLICATE, cv2.BORDER_REFLECT, cv2.BORDER_REFLECT_101]
SHAPES = [cv2.MORPH_RECT, cv2.MORPH_CROSS, cv2.MORPH_ELLIPSE]
FUNCTIONS = [name for name in opencv.__all__ if not name.isupper()]
RGB, ONES = noise((12, 17, 3)), np.ones((3, 3), np.uint8)


def cases(dtype, channels=((), (1,), (2,), (3,), (4,), (6,))):
    """A generator of numbers and a picture, which is often smaller than a window."""
    for seed in range(CASES):
        draw = random.Random(seed)
        sides = [draw.choice([1, 2, 3, draw.randint(4, 40), draw.randint(4, 40)]) for _ in "yx"]
        yield draw, noise((*sides, *draw.choice(channels)), dtype, seed)


def maybe(draw, **choices):
    """Each keyword is either left at its default, or one of its choices."""
    return {name: draw.choice(values) for name, values in choices.items() if draw.random() < 0.6}


def borders(draw):
    return maybe(draw, borderType=[*BORDERS, *(border | cv2.BORDER_ISOLATED for border in BORDERS)])


def assert_like_opencv(name, source, *arguments, levels=0, share=2e-6, **keywords):
    """Integers are within so many levels, and floats within a share of the largest value."""
    ours, theirs = (getattr(module, name)(source, *arguments, **keywords) for module in (opencv, cv2))
    call = (name, source.shape, arguments, keywords)
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype), call
    tolerance = share * max(np.abs(source).max(), np.abs(theirs).max()) if ours.dtype.kind == "f" else levels
    assert np.abs(ours.astype(float) - theirs).max() <= tolerance, call


@pytest.mark.parametrize("dtype", DTYPES)
def test_gaussian_blur(dtype):
    for draw, source in cases(dtype):
        sigma = draw.choice([0, 0, -1, 0.25, 0.75, 2, draw.uniform(0.05, 1), draw.uniform(1, 6)])
        sides = [1, 3, 3, 5, 5, 7, 9, 11, 21, *([0] * 6 if sigma > 0 else [])]
        ksize = draw.choice([(draw.choice(sides),) * 2, (draw.choice(sides), draw.choice(sides))])
        keywords = maybe(draw, sigmaY=[0, -2, draw.uniform(0.1, 4)]) | borders(draw)
        assert_like_opencv("GaussianBlur", source, ksize, sigma, **keywords)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_gaussian_blur_wraps(dtype):
    for draw, source in cases(dtype):
        ksize = draw.choices([1, 3, 5, 7, 21], k=2)
        assert_like_opencv("GaussianBlur", source, ksize, draw.choice([0, 1.5]), borderType=cv2.BORDER_WRAP)


@pytest.mark.parametrize("dtype", DTYPES)
def test_blur_and_box_filter(dtype):
    for draw, source in cases(dtype):
        ksize = draw.choice([(draw.choice([3, 5]),) * 2, (draw.randint(1, 25), draw.randint(1, 25))])
        levels = 0 if dtype == np.uint8 and ksize[0] % 2 == ksize[1] % 2 == 1 else 1
        keywords = borders(draw) or maybe(draw, anchor=[(-1, -1), (ksize[0] // 2, ksize[1] // 2)])
        assert_like_opencv("blur", source, ksize, levels=levels, **keywords)
        assert_like_opencv("boxFilter", source, draw.choice([-1, cv2.CV_32F]), ksize, levels=levels, **keywords)
        dim = source if dtype == np.float32 else source // 50
        assert_like_opencv("boxFilter", dim, -1, ksize, normalize=False, **keywords)


@pytest.mark.parametrize(("dtype", "side", "levels"), [(np.uint8, 159, 0), (np.uint8, 301, 1), (np.uint16, 41, 1)])
def test_large_boxes(dtype, side, levels):
    assert_like_opencv("blur", noise((170, 190), dtype), (side, side), levels=levels)


@pytest.mark.parametrize("dtype", DTYPES)
def test_filter_2d(dtype):
    for draw, source in cases(dtype):
        numbers = np.random.default_rng(draw.getrandbits(32))
        shape = draw.choice([(3, 3), (5, 5), (draw.randint(1, 7),), (draw.randint(1, 7), draw.randint(1, 7))])
        whole = numbers.integers(-3, 5, shape)
        exact = draw.choice([whole, whole.astype(np.int32), whole / 8, np.asfortranarray(whole, np.float32) / 2])
        keywords = maybe(draw, delta=[0, 128, -7, 0.5]) | borders(draw)
        assert_like_opencv("filter2D", source, draw.choice([-1, -1, cv2.CV_32F]), exact, **keywords)

        real = numbers.random(draw.choice([shape, (draw.randint(8, 15), 13)]))
        assert_like_opencv("filter2D", source, -1, real / real.sum(), levels=1, **keywords)


@pytest.mark.parametrize("dtype", DTYPES)
def test_median_blur(dtype):
    for draw, source in cases(dtype, [(), (1,), (3,), (4,)]):
        assert_like_opencv(
            "medianBlur", source, draw.choice([1, 3, 5, 7, 15] if dtype == np.uint8 else [3, 5]), share=0
        )


@pytest.mark.parametrize("dtype", [*DTYPES, bool])
def test_morphology(dtype):
    for draw, source in cases(dtype):
        ksize = draw.choice([(draw.randint(1, 7),) * 2, (draw.randint(1, 12), draw.randint(1, 12))])
        drawn = cv2.getStructuringElement(draw.choice(SHAPES), ksize)
        kernel = draw.choice([drawn, drawn, drawn * 255, np.ones(ksize), np.ones(ksize[0], np.uint8), None, (5, 5)])
        keywords = maybe(draw, iterations=[0, 1, 2, 3]) | borders(draw)
        if source.shape[2:] != (6,) and draw.random() < 0.3:
            keywords["borderValue"] = draw.choice([0, (0, 0, 0, 0)])
        is_even = kernel is not None and np.size(kernel) % 2 == 0
        if is_even and keywords.get("borderType", 0) % cv2.BORDER_ISOLATED >= cv2.BORDER_REFLECT:
            keywords.pop("iterations", None)
        source = source - np.float32(0.5) if dtype == np.float32 else source
        for name in ("erode", "dilate"):
            assert_like_opencv(name, source, kernel, share=0, **keywords)
        assert_like_opencv("morphologyEx", source, draw.randrange(4), kernel, share=0, **keywords)


def test_a_border_value_that_never_wins():
    assert_like_opencv("erode", RGB[..., 0], ONES, borderValue=255)
    assert_like_opencv("erode", RGB, ONES, borderValue=(255, 255, 300))
    assert_like_opencv("erode", RGB, ONES, borderValue=(255,))
    assert_like_opencv("dilate", RGB, ONES, borderValue=-1)
    assert_like_opencv("erode", RGB[..., 0] > 20, ONES, borderValue=1)


def test_structuring_elements():
    sides = [*range(1, 24), 51, 100]
    for arguments in ((shape, (width, height)) for shape in SHAPES for width in sides for height in sides):
        assert_same(opencv.getStructuringElement(*arguments), cv2.getStructuringElement(*arguments))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_arguments_have_opencvs_names_and_order(name):
    theirs = re.findall(r"\w+", getattr(cv2, name).__doc__.partition(")")[0])[1:]
    function = getattr(opencv, name)
    assert list(inspect.signature(function).parameters) == theirs
    assert pickle.loads(pickle.dumps(function)) is function


def test_constants():
    constants = {name: getattr(opencv, name) for name in opencv.__all__ if name.isupper()}
    assert constants == {name: getattr(cv2, name) for name in constants}
    assert {name for name in dir(cv2) if name.startswith(("BORDER_", "MORPH_"))} <= constants.keys()


def test_neither_library_is_imported():
    code = "import sys, smalti.opencv; print({'cv2', 'PIL'} & sys.modules.keys())"
    assert run_python(code) == "set()"


@pytest.mark.parametrize("source", [RGB, RGB[..., 0], RGB[..., :1], RGB[..., :2]], ids=np.shape)
@pytest.mark.parametrize(
    "make",
    [
        np.zeros_like,
        lambda source: np.zeros(source.shape[:2], np.uint8),
        lambda source: np.zeros((*source.shape[:2], 1), np.uint8),
        lambda source: np.zeros((30, 30, *source.shape[2:]), np.uint8)[3:15, 4:21],
        lambda source: np.zeros(source.shape, np.float32),
        lambda source: np.zeros((2, 2), np.uint8),
        lambda source: source,
        lambda source: cv2.BORDER_DEFAULT,
        lambda source: (-1, -1),
    ],
)
def test_dst(source, make):
    def outcome(module):
        own = source.copy()
        dst = make(own)
        result = module.GaussianBlur(own, (5, 5), 0, dst)
        return result is dst, result.tolist(), np.asarray(dst).tolist()

    assert outcome(opencv) == outcome(cv2)


@pytest.mark.parametrize(
    ("argument", "call"),
    [
        ("src", lambda: opencv.blur(RGB.astype(float), (3, 3))),
        ("src", lambda: opencv.blur(RGB > 9, (3, 3))),
        ("src", lambda: opencv.blur(RGB[None], (3, 3))),
        ("src", lambda: opencv.blur(RGB[:0], (3, 3))),
        ("src", lambda: opencv.blur(None, (3, 3))),
        ("dst", lambda: opencv.blur(RGB, (3, 3), np.broadcast_to(RGB, RGB.shape))),
        ("dst", lambda: opencv.blur(RGB, (3, 3), [])),
        ("ksize", lambda: opencv.blur(RGB, 3)),
        ("ksize", lambda: opencv.blur(RGB, (3.0, 3))),
        ("ksize", lambda: opencv.blur(RGB, (0, 3))),
        ("ksize", lambda: opencv.blur(RGB, (3, 5000))),
        ("ksize", lambda: opencv.boxFilter(RGB, -1, (3, 64), normalize=False)),
        ("ksize", lambda: opencv.GaussianBlur(RGB, (4, 4), 1)),
        ("ksize", lambda: opencv.GaussianBlur(RGB, (0, 0), 0)),
        ("ksize", lambda: opencv.medianBlur(RGB, 4)),
        ("ksize", lambda: opencv.medianBlur(RGB, -3)),
        ("ksize", lambda: opencv.medianBlur(RGB, (3, 3))),
        ("ksize", lambda: opencv.getStructuringElement(0, (10**6, 10**6))),
        ("sigmaX", lambda: opencv.GaussianBlur(RGB, (0, 0), 1e30)),
        ("sigmaX", lambda: opencv.GaussianBlur(RGB, (3, 3), float("nan"))),
        ("sigmaY", lambda: opencv.GaussianBlur(RGB, (3, 3), 1, sigmaY=300)),
        ("hint", lambda: opencv.GaussianBlur(RGB, (3, 3), 1, hint=cv2.ALGO_HINT_APPROX)),
        ("anchor", lambda: opencv.blur(RGB, (3, 3), anchor=(0, 1))),
        ("anchor", lambda: opencv.filter2D(RGB, -1, ONES, anchor=(1, 2))),
        ("anchor", lambda: opencv.erode(RGB, None, anchor=(0, 0))),
        ("borderType", lambda: opencv.blur(RGB, (3, 3), borderType=cv2.BORDER_WRAP)),
        ("borderType", lambda: opencv.GaussianBlur(RGB, (3, 3), 1, borderType=cv2.BORDER_TRANSPARENT)),
        ("ddepth", lambda: opencv.filter2D(RGB, cv2.CV_16S, ONES)),
        ("ddepth", lambda: opencv.boxFilter(RGB, cv2.CV_64F, (3, 3))),
        ("delta", lambda: opencv.filter2D(RGB, -1, ONES, delta=256)),
        ("kernel", lambda: opencv.filter2D(RGB, -1, np.ones((64, 2)))),
        ("kernel", lambda: opencv.filter2D(RGB, -1, np.ones((3, 3, 3)))),
        ("kernel", lambda: opencv.filter2D(RGB, -1, np.ones((0, 3)))),
        ("kernel", lambda: opencv.filter2D(RGB, -1, ONES * np.nan)),
        ("kernel", lambda: opencv.filter2D(RGB, -1, ONES * 1j)),
        ("kernel", lambda: opencv.erode(RGB, np.eye(3, dtype=np.uint8))),
        ("kernel", lambda: opencv.erode(RGB, 0 * ONES)),
        ("kernel", lambda: opencv.erode(RGB, cv2.getStructuringElement(cv2.MORPH_DIAMOND, (5, 5)))),
        ("iterations", lambda: opencv.erode(RGB, ONES, iterations=-1)),
        ("iterations", lambda: opencv.erode(RGB, ONES, iterations=10**9)),
        ("iterations", lambda: opencv.erode(RGB, ONES[:2], iterations=2, borderType=cv2.BORDER_DEFAULT)),
        ("borderValue", lambda: opencv.erode(RGB, ONES, borderValue=255)),
        ("borderValue", lambda: opencv.erode(RGB, ONES, borderValue=(0, 0))),
        ("borderValue", lambda: opencv.dilate(RGB[..., 0], ONES, borderValue=9)),
        ("op", lambda: opencv.morphologyEx(RGB, cv2.MORPH_GRADIENT, ONES)),
        ("shape", lambda: opencv.getStructuringElement(cv2.MORPH_DIAMOND, (5, 5))),
    ],
)
def test_a_refusal_names_its_argument(argument, call):
    with pytest.raises((TypeError, ValueError), match=f"^{argument} "):
        call()


def test_alpha_weighting_matters_only_where_pixels_are_not_opaque():
    array = noise((40, 50, 4))
    assert not np.array_equal(smalti.gaussian(array, border="mirror"), cv2.GaussianBlur(array, (0, 0), 1))
    array[..., 3] = 255
    assert_same(smalti.gaussian(array, border="mirror"), cv2.GaussianBlur(array, (0, 0), 1))
