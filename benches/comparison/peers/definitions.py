"""Smalti's filters, with their default settings, in the terms that peers take."""

import math

import numpy as np

import smalti

from ..cases import Case
from ..frames import Array

FRAGMENT_REACH = 4
SHARPEN_AMOUNT = 0.3
EMBOSS_BIAS = 127


def kernel(case: Case) -> tuple[Array, int, int]:
    """Whole weights, their divisor and the bias of fragment, sharpen or emboss."""
    match case.filter:
        case "fragment":
            weights = np.zeros((2 * FRAGMENT_REACH + 1,) * 2, int)
            weights[:: 2 * FRAGMENT_REACH, :: 2 * FRAGMENT_REACH] = 1
            return weights, 4, 0
        case "sharpen":
            return np.array([[-3, -3, -3], [-3, 104, -3], [-3, -3, -3]]), 80, 0
        case "emboss":
            return np.array([[0, 0, 0], [0, -1, 1], [0, 0, 0]]), 1, EMBOSS_BIAS
    raise ValueError(f"{case.text} is not one small kernel")


def gaussian_weights(sigma: float) -> list[int]:
    """The 8-bit weights of one axis. They add up to 256."""
    radius = int(6 * sigma + 1.5) // 2
    curve = [math.exp(-i * i / (2 * sigma * sigma)) for i in range(-radius, radius + 1)]
    side, carry = [], 0.0
    for height in curve[:radius]:
        exact = height / sum(curve) * 256 + carry
        side.append(round(exact))
        carry = exact - side[-1]
    return [*side, 256 - 2 * sum(side), *side[::-1]]


def three_radii(sigma: float) -> list[int]:
    """The boxes of fast-gaussian."""
    candidates = ([(total + 2) // 3, (total + 1) // 3, total // 3] for total in range(int(3 * sigma) + 3))
    return min(candidates, key=lambda radii: abs(sum(r * (r + 1) for r in radii) - 3 * sigma * sigma))


def source_positions(case: Case, height: int, width: int) -> Array:
    """The x and y that each pixel is copied from, found by filtering a picture of coordinates."""
    coordinates = np.zeros((height, width, 3), np.uint16)
    coordinates[..., 0] = np.arange(width)
    coordinates[..., 1] = np.arange(height)[:, None]
    return np.ascontiguousarray(smalti.apply(coordinates, case.text)[..., :2])
