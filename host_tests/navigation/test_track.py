import math
from array import array

import numpy as np
import pytest
from navigation.poses import EARTH_UT, pose

UP = np.array([0, 0, 4000])


def hold(track, matrix, count=400):
    burst = array("h", np.rint(matrix @ UP).astype(int).tolist() * 10)
    for _ in range(count // 10):
        track.face((matrix @ EARTH_UT).tolist())
        track.feed(burst, 10)


@pytest.fixture
def make_track(firmware):
    return firmware.load("footfall.navigation.track").Track


@pytest.mark.parametrize("heading_deg", [10, 90, 135, 200, 315])
@pytest.mark.parametrize("tilt_deg", [(0, 0), (40, 0), (0, -70), (-50, 160)])
def test_the_heading_does_not_depend_on_tilt(make_track, heading_deg, tilt_deg):
    track = make_track("+y")
    hold(track, pose(heading_deg, *tilt_deg))
    track.walk(7000, 10, 200, 0)
    assert track.heading_deg == pytest.approx(heading_deg, abs=0.5)
    angle = math.radians(heading_deg)
    expected = (7000 * math.sin(angle), 7000 * math.cos(angle))
    assert (track.east_mm, track.north_mm) == pytest.approx(expected, abs=50)


@pytest.mark.parametrize(("axis", "heading_deg"), [("+x", 120), ("-y", 210), ("-x", 300)])
def test_the_forward_axis(make_track, axis, heading_deg):
    track = make_track(axis)
    hold(track, pose(30))
    assert track.heading_deg == pytest.approx(heading_deg, abs=0.1)


def test_east_declination_adds(make_track):
    track = make_track("+y")
    track.declination_deg = 15
    hold(track, pose(350))
    assert track.heading_deg == pytest.approx(5, abs=0.1)


def test_late_steps_go_the_way_they_were_taken(make_track):
    track = make_track("+y")
    hold(track, pose(90))
    hold(track, pose(0), 100)
    hold(track, pose(180), 100)
    track.walk(5600, 8, 310, 135)
    assert (track.east_mm, track.north_mm) == (5 * 700, 3 * 700)


def test_steps_with_no_heading_are_set_aside(make_track):
    track = make_track("+y")
    hold(track, pose(90, 85))
    assert track.heading_deg is None
    track.walk(1401, 2, 30, 0)
    assert (track.east_mm, track.north_mm, track.unplaced_mm) == (0, 0, 1401)


@pytest.mark.parametrize("field", [None, (0, 0, 0), (0, 0, -50)])
def test_a_useless_field_gives_no_heading(make_track, field):
    track = make_track("+y")
    hold(track, pose(0))
    track.face(field)
    assert track.heading_deg is None
