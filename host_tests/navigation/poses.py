"""A board's orientation, as the matrix that takes east, north and up into its axes."""

import math

import numpy as np

EARTH_UT = np.array([0, 20, -44])


def pose(heading_deg, pitch_deg=0, roll_deg=0):
    """The heading is that of the board's +y."""

    def turn(axis, degrees):
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return np.roll([[1, 0, 0], [0, cos, -sin], [0, sin, cos]], (axis, axis), (0, 1))

    return (turn(2, -heading_deg) @ turn(0, pitch_deg) @ turn(1, roll_deg)).T


def random_poses(count):
    rng = np.random.default_rng(0)
    bases = [np.linalg.qr(rng.normal(size=(3, 3))) for _ in range(count)]
    bases = [basis * np.sign(np.diag(triangle)) for basis, triangle in bases]
    return [basis * np.linalg.det(basis) for basis in bases]
