"""Filters many images, then one large array in tiles, on two Dask worker processes.

Needs `pip install "dask[array,distributed]"`. For more machines, give `Client` the address of your own scheduler.
"""

from collections.abc import Sequence
from functools import partial

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import smalti


def filter_tiles(image: da.Array, chain: Sequence[smalti.Filter], *, wrap: bool = False) -> da.Array:
    """Applies `chain` to an HxW or HxWxC array whose chunks keep the channels together.

    Pass `wrap=True` if all filters have `border=wrap`. Otherwise none of them may have it.
    """
    rows = columns = 0
    for link in chain:
        reach = link.reach(image.dtype)
        if reach is None:
            raise ValueError(f"{link} depends on a pixel's position, so it cannot be tiled")
        rows, columns = rows + reach.y, columns + reach.x
    tiled: da.Array = image.map_overlap(
        partial(smalti.apply, filters=chain, threads=1),
        depth={0: rows, 1: columns},
        # With "none", a tile at the edge ends where the image does, so the filters apply their own borders.
        boundary="periodic" if wrap else "none",
        meta=np.empty((0,) * image.ndim, image.dtype),
    )
    return tiled


def local_cluster() -> LocalCluster:
    return LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)


def main() -> None:
    chain = [smalti.Filter("gaussian", sigma=2, border="mirror"), smalti.Filter("sharpen", amount=1)]
    random = np.random.default_rng(0)
    images = [random.integers(0, 256, (120, 160 + index, 3), np.uint8) for index in range(12)]
    large = random.integers(0, 256, (1000, 1500, 3), np.uint8)

    with local_cluster() as cluster, Client(cluster) as client:
        # Dask already runs a task on each core, so each task takes one thread.
        results = client.gather(client.map(smalti.apply, images, filters=chain, threads=1))
        tiled = filter_tiles(da.from_array(large, chunks=(400, 400, -1)), chain).compute()

    for image, result in zip(images, results, strict=True):
        assert np.array_equal(result, smalti.apply(image, chain))
    assert np.array_equal(tiled, smalti.apply(large, chain))
    print(f"{len(images)} images and one tiled array equal the results of single calls")


if __name__ == "__main__":
    main()
