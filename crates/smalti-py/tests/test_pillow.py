"""`smalti.pillow` against Pillow, with generated arguments, and PIL images in and out of `smalti.apply`."""

import io
import pickle
import random

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

import smalti
from smalti import pillow
from support import CHAIN, assert_same, noise

CASES = 60
MODES = ["L", "LA", "RGB", "RGBA", "CMYK"]
CONSTANTS = [name for name in pillow.__all__ if name.isupper()]


def picture(mode, size=(23, 17), seed=0):
    length = len(Image.new(mode, size).tobytes())
    pixels = noise(size[0] * size[1], np.float32, seed) if mode == "F" else noise(length, seed=seed)
    return Image.frombytes(mode, size, pixels.tobytes())


def cases(mode):
    for seed in range(CASES):
        draw = random.Random(seed)
        yield (
            draw,
            picture(mode, [draw.choice([1, 2, 4, draw.randint(5, 50), draw.randint(5, 50)]) for _ in "xy"], seed),
        )


def assert_like_pillow(image, name, *arguments, levels=0):
    ours, theirs = (image.filter(getattr(module, name)(*arguments)) for module in (pillow, ImageFilter))
    assert (ours.mode, ours.size) == (theirs.mode, theirs.size)
    difference = np.abs(np.asarray(ours, float) - np.asarray(theirs, float))
    assert difference.max(initial=0) <= levels, (name, arguments, image.size)


def radius(draw):
    return draw.choice([0, 1, 2, draw.uniform(0.1, 2), draw.uniform(0.1, 2), draw.uniform(2, 40)])


@pytest.mark.parametrize("mode", [*MODES, "RGBa", "RGBX"])
def test_blurs(mode):
    for draw, image in cases(mode):
        for name in ("GaussianBlur", "BoxBlur"):
            assert_like_pillow(image, name, draw.choice([radius(draw), (radius(draw), radius(draw))]))
        percent, threshold = draw.choice([0, 150, draw.randint(1, 2000)]), draw.choice([-1, 0, 3, 40, 300])
        assert_like_pillow(image, "UnsharpMask", radius(draw), percent, threshold)


@pytest.mark.parametrize("mode", [*MODES, "YCbCr"])
def test_kernels(mode):
    for draw, image in cases(mode):
        side = draw.choice([3, 5])
        whole, offset = [draw.randint(-3, 5) for _ in range(side * side)], draw.choice([0, 128, -20, 0.5])
        assert_like_pillow(image, "Kernel", (side, side), whole, draw.choice([1, 2, -4, 16]), offset)
        real = [draw.uniform(-0.2, 1) for _ in whole]
        assert_like_pillow(image, "Kernel", (side, side), real, draw.choice([None, 7.3]), offset, levels=1)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", CONSTANTS)
def test_constants(mode, name):
    for size in ((90, 70), (4, 3)):
        assert_like_pillow(picture(mode, size), name, levels=int(name in ("DETAIL", "SMOOTH_MORE")))
    image, constant = picture(mode), getattr(pillow, name)
    assert image.filter(constant) == image.filter(constant())


@pytest.mark.parametrize("mode", [*MODES, "1", "F", "LAB"])
def test_rank_filters(mode):
    for draw, image in cases(mode):
        size = draw.choice([3, 3, 5, 7, 11])
        assert_like_pillow(image, draw.choice(["MedianFilter", "MinFilter", "MaxFilter"]), size)
        assert_like_pillow(image, "RankFilter", size, draw.choice([0, size * size // 2, size * size - 1]))


@pytest.mark.parametrize("name", ["GaussianBlur", "UnsharpMask", "MedianFilter", "MinFilter", "MaxFilter"])
def test_defaults(name):
    assert_like_pillow(picture("RGB"), name)


def test_all_is_here_that_can_be():
    theirs = {name for name, value in vars(ImageFilter).items() if isinstance(value, type)}
    assert theirs - set(pillow.__all__) == {"ModeFilter", "Color3DLUT"}
    with pytest.raises(AttributeError, match=r"take it from PIL\.ImageFilter"):
        _ = pillow.ModeFilter


def test_filters_pickle():
    image = picture("RGB")
    filters = [pillow.GaussianBlur((1, 3)), pillow.BoxBlur(2), pillow.UnsharpMask(percent=70), pillow.MinFilter(5)]
    for chosen in [*filters, pillow.Kernel((3, 3), range(9)), pillow.SHARPEN, pillow.EMBOSS()]:
        assert image.filter(pickle.loads(pickle.dumps(chosen))) == image.filter(chosen)


def test_a_changed_attribute_counts():
    image, blur = picture("L"), pillow.GaussianBlur(1)
    blur.radius = 4
    assert image.filter(blur) == image.filter(ImageFilter.GaussianBlur(4))


@pytest.mark.parametrize(
    ("argument", "chosen"),
    [
        ("radius", pillow.GaussianBlur(1001)),
        ("radius", pillow.GaussianBlur(None)),
        ("radius", pillow.BoxBlur((1, 2001))),
        ("radius", pillow.UnsharpMask(251)),
        ("percent", pillow.UnsharpMask(percent=-5)),
        ("percent", pillow.UnsharpMask(percent=1.5)),
        ("threshold", pillow.UnsharpMask(threshold=1.5)),
        ("size", pillow.Kernel((7, 7), [1] * 49)),
        ("scale", pillow.Kernel((3, 3), [-1, 0, 1] * 3)),
        ("offset", pillow.Kernel((3, 3), [1] * 9, offset=300)),
        ("kernel", pillow.Kernel((3, 3), [1e9] * 9, scale=1)),
        ("rank", pillow.RankFilter(3, 2)),
        ("size", pillow.MedianFilter(257)),
    ],
)
def test_a_refusal_names_its_argument(argument, chosen):
    with pytest.raises((TypeError, ValueError), match=rf"\b{argument} (must|is not supported)"):
        picture("RGB").filter(chosen)


@pytest.mark.parametrize("mode", ["P", "I", "I;16"])
@pytest.mark.parametrize("chosen", [pillow.GaussianBlur, pillow.SHARPEN, pillow.MedianFilter])
def test_other_modes_are_refused(mode, chosen):
    with pytest.raises(ValueError, match=f"mode {mode};"):
        picture(mode).filter(chosen)


@pytest.mark.parametrize("mode", [*MODES, "YCbCr", "I;16", "I;16B", "F"])
@pytest.mark.parametrize("alpha", [None, False])
def test_an_image_is_filtered_as_its_array_is(mode, alpha):
    image = picture(mode)
    before = image.tobytes()
    for filters in (CHAIN, "sharpen", "diffuse"):
        result = smalti.apply(image, filters, alpha=alpha)
        assert (type(result), result.mode) == (Image.Image, mode)
        expected = smalti.apply(np.asarray(image), filters, alpha=False if mode == "CMYK" else alpha)
        np.testing.assert_array_equal(np.asarray(result), expected)
    assert image.tobytes() == before


def test_a_bilevel_image_takes_the_rank_filters():
    image = picture("1")
    assert smalti.median(image).tobytes() == image.filter(ImageFilter.MedianFilter).tobytes()
    with pytest.raises(TypeError, match=r'convert\("L"\)'):
        smalti.box(image)


def test_a_result_is_an_ordinary_image():
    file = io.BytesIO()
    picture("RGB").save(file, "PNG", dpi=(300, 300))
    ours, theirs = smalti.extended_box(Image.open(file), 2), Image.open(file).filter(ImageFilter.GaussianBlur(2))
    assert ours.info == theirs.info != {}
    for image in (ours, theirs):
        image.load()[0, 0] = (1, 2, 3)
        ImageDraw.Draw(image).line((0, 5, 9, 9), "red")
        image.putalpha(77)
    assert pickle.loads(pickle.dumps(ours)) == theirs


@pytest.mark.parametrize(
    "image",
    [
        Image.new("RGB", (0, 5)),
        Image.frombuffer("L", (9, 7), noise(7 * 12).tobytes(), "raw", "L", 12, -1),
        # Pillow keeps this many pixels in several blocks.
        picture("RGB", (9, 7)).resize((2100, 2100)),
    ],
    ids=["empty", "mapped", "large"],
)
def test_any_storage(image):
    assert_same(np.asarray(smalti.apply(image, [])), np.asarray(image))


@pytest.mark.parametrize(
    ("mode", "options", "error", "message"),
    [
        ("P", {}, ValueError, r'mode P; write image.convert\("RGB"\)'),
        ("I", {}, ValueError, r'mode I; write image.convert\("F"\)'),
        ("CMYK", {"alpha": True}, ValueError, "LA or RGBA, not CMYK"),
        ("L", {"out": np.empty((17, 23), np.uint8)}, TypeError, "out must be None"),
        ("RGB", {"channel_axis": 0}, ValueError, "channel_axis must be -1"),
    ],
)
def test_what_an_image_cannot_take(mode, options, error, message):
    with pytest.raises(error, match=message):
        smalti.box(picture(mode), **options)
