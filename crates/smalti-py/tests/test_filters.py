"""Filter objects, keyword functions and their stubs."""

import ast
import copy
import inspect
import pickle
from pathlib import Path

import numpy as np
import pytest

import smalti
from smalti import Filter
from smalti._native import catalog
from support import assert_same, noise

KEYWORDS = [
    ("fragment", {"count": 7, "radius": 2.5, "rounding": "floor"}, "fragment:count=7,radius=2.5,rounding=floor"),
    ("box", {"radius": (5, 0), "border": "wrap"}, "box:radius=5x0,border=wrap"),
    ("soften", {"radius": np.int64(2)}, "box:radius=2"),
    ("gaussian", {"sigma": [np.float32(2), 0.1 + 0.2]}, "gaussian:sigma=2x0.30000000000000004"),
    ("fast_gaussian", {"sigma": "3x4"}, "fast-gaussian:sigma=3x4"),
    ("gaussian", {"size": (5, 3), "border": "edge"}, "gaussian:size=5x3"),
    ("extended_box", {"radius": 1.5, "passes": 2}, "extended-box:radius=1.5,passes=2"),
    ("pixelate", {"size": [4, 6]}, "pixelate:size=4x6"),
    ("unsharp", {"sigma": 2, "threshold": 3}, "unsharp:sigma=2,threshold=3"),
    ("convolve", {"weights": np.array([[1, 2], [3, -4]]).T, "divisor": "sum"}, "convolve:weights=1 3;2 -4,divisor=sum"),
    ("convolve", {"weights": np.float16([0.25, 0.5])}, "convolve:weights=0.25 0.5"),
    ("convolve", {"weights": [[0.1], [1]]}, "convolve:weights=0.1;1"),
    ("erode", {"size": 4, "shape": "cross"}, "erode:size=4,shape=cross"),
    ("dilate", {"radius": (2, 0)}, "dilate:radius=2x0"),
    ("median", {"radius": 2}, "median:radius=2"),
    ("sharpen", {"amount": 1, "neighbors": 3}, "sharpen:amount=1,neighbors=3"),
    ("emboss", {"direction": "South", "bias": 0}, "emboss:direction=south,bias=0"),
    ("diffuse", {"seed": 2**32 - 1}, "diffuse:seed=4294967295"),
    ("light", {"x": "25%", "y": -3, "radius": 12}, "light:x=25%,y=-3,radius=12"),
    ("magnify", {"radius": None, "zoom": 3}, "magnify:zoom=3"),
    ("funhouse", {"amount": -0.5}, "funhouse:amount=-0.5"),
]


@pytest.mark.parametrize(("name", "keys", "text"), KEYWORDS)
def test_keywords_mean_what_the_text_does(name, keys, text):
    assert str(Filter(name, **keys)) == text
    array, out = noise((20, 30, 4)), np.empty((20, 30, 4), np.uint8)
    assert getattr(smalti, name)(array, **keys, out=out, alpha=False) is out
    assert_same(out, smalti.apply(array, text, alpha=False))


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [("gaussian", 3, "sigma=3"), ("box", (4, 1), "radius=4x1"), ("convolve", np.eye(2), "weights=1 0;0 1")],
)
def test_the_first_key_may_go_by_position(name, value, text):
    array = noise((20, 30))
    assert_same(getattr(smalti, name)(array, value, border="wrap"), smalti.apply(array, f"{name}:{text},border=wrap"))


@pytest.mark.parametrize(
    ("weights", "error"),
    [
        ([[1, 2], [3]], ValueError),
        ([], ValueError),
        (np.ones((64, 1)), ValueError),
        (np.ones((3, 3, 3)), ValueError),
        (np.broadcast_to(1, (10**6, 10**6)), ValueError),
        ([1, float("inf")], ValueError),
        ([1j], TypeError),
        (["1,bias=9"], TypeError),
        (None, TypeError),
    ],
)
def test_bad_weights(weights, error):
    with pytest.raises(error, match="convolve: weights"):
        Filter("convolve", weights=weights)


@pytest.mark.parametrize("option", [{"backend": "gpu"}, {"isa": "gpu"}, {"threads": 0}])
def test_keyword_functions_pass_their_options_on(option):
    with pytest.raises(ValueError, match=r"gpu|threads"):
        smalti.box(noise((2, 2)), **option)


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ({"sigma": 1}, TypeError, 'unexpected keyword argument "sigma"; its keys are radius, size, border'),
        ({"radius": 2001}, ValueError, "radius cannot be .2001.; it must be a whole number from 0 to 2000"),
        ({"radius": 1.5}, ValueError, "whole number"),
        ({"radius": float("nan")}, ValueError, "whole number"),
        ({"radius": 1e300}, ValueError, r'"1e\+300"'),
        ({"radius": 10**400}, ValueError, "whole number"),
        ({"radius": (1, 2, 3)}, ValueError, r"\(x, y\)"),
        ({"radius": "1,border=wrap"}, ValueError, "whole number"),
        ({"radius": None}, TypeError, "whole number"),
        ({"radius": True}, TypeError, "whole number"),
        ({"radius": np.True_}, TypeError, "whole number"),
        ({"radius": np.complex64(1)}, TypeError, "whole number"),
        ({"border": "reflect"}, ValueError, "clamp, wrap, mirror, skip, keep"),
        ({"border": ("wrap", "clamp")}, TypeError, "clamp, wrap, mirror, skip, keep"),
    ],
)
def test_bad_keys(keys, error, message):
    with pytest.raises(error, match=message):
        smalti.box(noise((2, 2)), **keys)


def test_text_and_keywords_combine_but_do_not_repeat():
    assert Filter("box:radius=2", border="wrap") == Filter("box:radius=2,border=wrap")
    with pytest.raises(ValueError, match="repeated"):
        Filter("box:radius=2", radius=3)


def test_filters_are_values():
    blur = Filter("Soften: radius=2")
    assert (blur.name, repr(blur)) == ("box", "Filter('box:radius=2')")
    assert len({blur, Filter("box", radius=(2, 2)), Filter("box")}) == 2
    assert blur != "box:radius=2"
    assert copy.deepcopy(blur) == blur


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_everything_pickles(protocol):
    filters = [Filter(text) for _, _, text in KEYWORDS]
    things = [*filters, smalti.apply, smalti.fast_gaussian, smalti.soften, Filter("box").reach("u1")]
    assert pickle.loads(pickle.dumps(things, protocol)) == things


def test_reach():
    reach = Filter("box:radius=5x2").reach(np.uint8)
    assert (reach, reach.y, reach.x) == ((2, 5), 2, 5)
    assert Filter("gaussian:sigma=3").reach("uint8") == (9, 9)
    assert Filter("gaussian:sigma=3").reach(np.dtype(">u2")) == (12, 12)
    assert Filter("gaussian:sigma=2.5").reach(np.float32) == (10, 10)
    assert Filter("fast-gaussian:sigma=10").reach(np.uint8) == (28, 28)
    assert [Filter(name).reach(np.uint8) for name in ("diffuse", "light", "magnify", "funhouse")] == [None] * 4
    for dtype in (float, None):
        with pytest.raises(TypeError, match="dtype must be uint8, uint16 or float32, not float64"):
            Filter("box").reach(dtype)


def stub_definitions():
    """What each name in the installed stub stands for, with aliases followed."""
    found = {}
    for node in ast.parse(Path(smalti.__file__).with_suffix(".pyi").read_text()).body:
        if isinstance(node, ast.FunctionDef):
            found[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            found[node.target.id] = node.value
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Name):
            found[node.targets[0].id] = found[node.value.id]
    return found


def test_stubs_and_docstrings_follow_the_catalog():
    stubs = stub_definitions()
    functions = set()
    for name, aliases, summary, keys in catalog():
        for spelling in (word.replace("-", "_") for word in (name, *aliases)):
            functions.add(spelling)
            function, stub = getattr(smalti, spelling), stubs[spelling]
            assert ast.get_docstring(stub) == function.__doc__.splitlines()[0] == f"{summary}."
            parameters = inspect.signature(function).parameters
            defaults = {key: parameters[key].default for key, *_ in keys}
            assert Filter(name, **defaults) == Filter(name)
            arguments = [stub.args.args[1], *stub.args.kwonlyargs]
            assert [argument.arg for argument in arguments] == list(defaults)
            assert list(map(ast.literal_eval, stub.args.defaults + stub.args.kw_defaults)) == list(defaults.values())
            for argument, (_, meaning, allowed, _, words) in zip(arguments, keys, strict=True):
                assert meaning in function.__doc__
                assert allowed in function.__doc__
                annotation = stubs.get(ast.unparse(argument.annotation), argument.annotation)
                literals = ast.literal_eval(annotation.slice) if ast.unparse(annotation).startswith("Literal") else ()
                # Other names of the same words may follow.
                assert [str(literal) for literal in literals[: len(words) or None]] == words
                assert all(Filter(name, **{argument.arg: literal}) for literal in literals)
                assert ("Axes" in ast.unparse(argument.annotation)) == ("or two" in allowed)
    assert {name for name in stubs if not name.startswith("_")} == functions
    assert set(smalti.__all__) == functions | {"Filter", "Reach", "apply", "__version__"}


def test_the_stub_has_every_option():
    stub = ast.parse(Path(smalti.__file__).with_name("_native.pyi").read_text())
    options = next(node for node in stub.body if getattr(node, "name", "") == "_Options")
    assert [field.target.id for field in options.body] == list(inspect.signature(smalti.apply).parameters)[2:]


def test_the_package_is_marked_as_typed():
    assert Path(smalti.__file__).with_name("py.typed").exists()
