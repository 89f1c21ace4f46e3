"""Two worker processes on loopback give the bytes of a single call."""

import os
import subprocess
import sys

import dask.array as da
import dask_cluster
import numpy as np
import pytest
from dask_cluster import filter_tiles, local_cluster
from distributed import Client

import smalti
from smalti import Filter
from support import DTYPES, assert_same, noise

TILING = [
    ("gaussian", {"sigma": (2, 0.7)}),
    ("box", {"radius": (0, 5)}),
    ("fast-gaussian", {"sigma": 3}),
    ("fragment", {"count": 3}),
    ("sharpen", {"neighbors": 3}),
    ("emboss", {"direction": "northeast"}),
]


@pytest.fixture(scope="module")
def client():
    with local_cluster() as cluster, Client(cluster) as client:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        yield client


def test_many_images(client):
    chain = [Filter("diffuse", seed=7), Filter("magnify")]
    images = [noise((30 + seed, 40, 4), seed=seed) for seed in range(10)]
    results = client.gather(client.map(smalti.apply, images, filters=chain))
    for image, result in zip(images, results, strict=True):
        assert_same(result, smalti.apply(image, chain))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("border", ["clamp", "mirror", "skip", "keep", "wrap"])
def test_tiles(client, border, dtype):
    filters = [Filter(name, **keys, border=border) for name, keys in TILING]
    # The last chunks are narrower than most reaches.
    image = noise((122, 151, 4), dtype)
    for chain in [*([link] for link in filters), filters]:
        tiled = filter_tiles(da.from_array(image, chunks=(60, 75, -1)), chain, wrap=border == "wrap")
        assert tiled.npartitions > 1
        assert_same(client.compute(tiled).result(), smalti.apply(image, chain))


def test_wrap_does_not_tile_without_a_periodic_boundary(client):
    image, chain = noise((40, 40)), [Filter("box", border="wrap")]
    tiled = filter_tiles(da.from_array(image, chunks=20), chain)
    assert not np.array_equal(client.compute(tiled).result(), smalti.apply(image, chain))


def test_position_dependent_filters_are_refused():
    with pytest.raises(ValueError, match="cannot be tiled"):
        filter_tiles(da.zeros((8, 8), dtype=np.uint8), [Filter("light")])


def test_the_example_runs():
    done = subprocess.run([sys.executable, dask_cluster.__file__], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "equal the results of single calls" in done.stdout
