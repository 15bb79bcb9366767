"""Vectors of three numbers. These allocate, so they are for the main loop only."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Vector = Sequence[float]


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def minus(a: Vector, b: Vector) -> Vector:
    return [a[i] - b[i] for i in range(3)]


def unit(a: Vector) -> Vector:
    size = dot(a, a) ** 0.5 or 1
    return [part / size for part in a]


def remap(a: Vector, axes: str) -> Vector:
    """Pick parts of a vector by name: "+y-x+z" gives (y, -x, z)."""
    return [
        a["xyz".index(axes[i + 1])] * (1, -1)["+-".index(axes[i])] for i in range(0, len(axes), 2)
    ]


def names_axes(axes: str, count: int) -> bool:
    """Whether this is `count` different axes, each with its sign."""
    named = [1 for name in "xyz" if "+" + name in axes or "-" + name in axes]
    return len(axes) == 2 * count == 2 * len(named)


def handedness(axes: str) -> float:
    """1 if the map is a rotation, and -1 if it mirrors."""
    return dot(cross(remap((1, 0, 0), axes), remap((0, 1, 0), axes)), remap((0, 0, 1), axes))
