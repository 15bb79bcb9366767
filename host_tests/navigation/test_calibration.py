import numpy as np
import pytest
from navigation.poses import random_poses

OFFSET_UT = np.array([130, -75, 40])
MAPS = {
    "+x+y+z": np.eye(3),
    "-y+x+z": np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]),
    "+z-x-y": np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]]),
}


def tumble(calibration, matrices, earth_ut=(0, 20, -44), to_board=MAPS["+x+y+z"], noise_ut=1):
    rng = np.random.default_rng(0)
    for matrix in np.repeat(matrices, 2, axis=0):
        field = to_board.T @ matrix @ earth_ut + OFFSET_UT + rng.normal(0, noise_ut, 3)
        calibration.add((matrix @ (0, 0, 4000) + rng.normal(0, 300, 3)).tolist(), field.tolist())
    return calibration


@pytest.fixture
def calibration(firmware):
    return firmware.load("footfall.navigation.calibration").Calibration()


@pytest.mark.parametrize("axes", MAPS)
@pytest.mark.parametrize("earth_ut", [(0, 20, -44), (0, 35, 0), (0, 18, 18), (0, 9, -55)])
def test_it_finds_the_offset_and_the_axes(calibration, axes, earth_ut):
    offset_ut, found = tumble(calibration, random_poses(100), earth_ut, MAPS[axes]).solve("+x+y+z")
    assert found == axes
    assert offset_ut == pytest.approx(OFFSET_UT, abs=1.5)


def test_a_mirrored_compass_needs_a_mirrored_map_in_the_board_file(calibration):
    tumble(calibration, random_poses(100), to_board=np.diag([1, -1, 1]))
    assert calibration.solve("+x+y-z")[1] == "+x-y+z"


def test_too_few_poses_are_refused(calibration):
    with pytest.raises(ValueError, match=r"\d of 18 poses"):
        tumble(calibration, random_poses(5)).solve("+x+y+z")


def test_a_frozen_compass_is_refused(calibration):
    with pytest.raises(ValueError, match="varied too little"):
        tumble(calibration, random_poses(100), (0, 0, 0), noise_ut=0).solve("+x+y+z")


def test_a_disturbed_field_is_refused(calibration):
    with pytest.raises(ValueError, match="disagree"):
        tumble(calibration, random_poses(100), noise_ut=12).solve("+x+y+z")
