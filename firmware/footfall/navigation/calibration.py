"""Finds a compass's hard-iron offset, and how it lies against the accelerometer.

As the board turns, the readings move over a sphere whose centre is the offset. Their angle to
gravity stays the same, but only if the axes are matched up rightly.
"""

from micropython import const

from footfall.navigation.vectors import cross, dot, handedness, minus, remap, unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from footfall.navigation.vectors import Vector

_POSES_NEEDED = const(18)  # of a cube's 26 faces, edges and corners
_STEADY = 0.9  # the cosine of 26 degrees


def _mean(values: list[float]) -> float:
    return sum(values) / len(values)


def _spread(values: list[float]) -> float:
    mean = _mean(values)
    return _mean([(value - mean) ** 2 for value in values]) ** 0.5


def _sphere_centre(points: list[Vector]) -> Vector:
    """Least squares, about the points' mean so that single precision is enough."""
    mean = [_mean([point[i] for point in points]) for i in range(3)]
    points = [minus(point, mean) for point in points]
    rows = [[_mean([p[i] * p[j] for p in points]) for j in range(3)] for i in range(3)]
    pull = [_mean([p[i] * dot(p, p) for p in points]) / 2 for i in range(3)]
    volume = dot(rows[0], cross(rows[1], rows[2]))
    # Points all over a sphere give 1/27 of this cube, and points in a plane give 0.
    if volume <= (rows[0][0] + rows[1][1] + rows[2][2]) ** 3 / 100:
        raise ValueError("the field varied too little; turn the board more ways")
    return [mean[i] + dot(pull, cross(rows[i - 2], rows[i - 1])) / volume for i in range(3)]


class Calibration:
    def __init__(self) -> None:
        # The latest reading with each side of the board up.
        self._poses: dict[tuple[int, ...], tuple[Vector, Vector]] = {}
        self._last: tuple[Vector, Vector] | None = None

    def add(self, acceleration: Vector, field_ut: Vector) -> None:
        last = self._last
        up = unit(acceleration)
        self._last = (up, field_ut)
        # The two sensors are up to 0.2 s out of step, so a reading in a quick turn is no use.
        if last and dot(up, last[0]) > _STEADY:
            self._poses[tuple(round(part * 1.2) for part in last[0])] = last

    def solve(self, like_axes: str) -> tuple[Vector, str]:
        """The offset in µT and the axis map, which mirrors only if `like_axes` does."""
        poses = list(self._poses.values())
        if len(poses) < _POSES_NEEDED:
            raise ValueError("%d of %d poses so far; keep turning" % (len(poses), _POSES_NEEDED))
        offset_ut = _sphere_centre([field for _, field in poses])
        poses = [(up, minus(field, offset_ut)) for up, field in poses]
        sizes = [dot(field, field) ** 0.5 for _, field in poses]
        # Nothing is taken that does worse than this.
        least, best = 0.25 * _mean(sizes), None
        for order in ("xyz", "yzx", "zxy", "xzy", "yxz", "zyx"):
            for signs in range(8):
                axes = "".join("+-"[signs >> i & 1] + order[i] for i in range(3))
                if handedness(axes) == handedness(like_axes):
                    spread = _spread([dot(up, remap(field, axes)) for up, field in poses])
                    if spread < least:
                        least, best = spread, axes
        if not best or _spread(sizes) > 0.1 * _mean(sizes):
            raise ValueError("the readings disagree; keep turning, slowly and away from iron")
        return [round(part, 1) for part in offset_ut], best
