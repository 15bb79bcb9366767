"""Position from the start. Hardware-free: `footfall replay` runs this too.

`face` works out the heading in the main loop. `feed` runs in the INT1 drain and allocates
nothing. It keeps 20 s of headings, so a step that is credited late goes the way it was taken.
"""

import math
from array import array

from micropython import const

from footfall.navigation.vectors import cross, remap, unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from footfall.navigation.vectors import Vector

HEADING_MS = const(200)  # how often to call `face`

_SLOTS = const(128)  # of 8 samples each
_ONE = const(1024)
# With the forward axis within 15 degrees of vertical, its heading is mostly noise.
_LEAST_LEVEL = 0.26


class Track:
    def __init__(self, forward_axis: str) -> None:
        self._forward_axis = forward_axis
        self.declination_deg = 0.0
        self.heading_deg: float | None = None
        # What the accelerometer reads when still, times 16. It points up.
        self.gravity = [0, 0, 0]
        self._clock = 0
        # East and north of a unit step, or 0 and 0 with no heading.
        self._direction = (0, 0)
        self._easts = array("h", bytes(2 * _SLOTS))
        self._norths = array("h", bytes(2 * _SLOTS))
        self.reset()

    def reset(self) -> None:
        """Make this place the start."""
        self.east_mm = self.north_mm = self.unplaced_mm = 0

    def face(self, field: Vector | None) -> None:
        """Take the magnetic field in the accelerometer's axes, or None if it is not known."""
        self.heading_deg = None
        direction = (0, 0)
        if field:
            up = unit(self.gravity)
            to_east = unit(cross(field, up))
            east = remap(to_east, self._forward_axis)[0]
            north = remap(cross(up, to_east), self._forward_axis)[0]
            if east * east + north * north > _LEAST_LEVEL * _LEAST_LEVEL:
                angle = math.atan2(east, north) + math.radians(self.declination_deg)
                self.heading_deg = math.degrees(angle) % 360
                direction = (round(_ONE * math.sin(angle)), round(_ONE * math.cos(angle)))
        self._direction = direction

    def feed(self, samples: array, count: int) -> None:
        gravity = self.gravity
        east, north = self._direction
        clock = self._clock
        # Every fourth sample is plenty for a mean over 1.3 s.
        for at in range(-clock & 3, count, 4):
            for axis in range(3):
                gravity[axis] += samples[3 * at + axis] - (gravity[axis] >> 4)
            slot = (clock + at) >> 3 & (_SLOTS - 1)
            self._easts[slot] = east
            self._norths[slot] = north
        self._clock = (clock + count) & (8 * _SLOTS - 1)

    def walk(self, length_mm: int, steps: int, first_age: int, last_age: int) -> None:
        """Add the steps that the last `feed` credited, which are `length_mm` long in all."""
        for step in range(steps):
            age = first_age - (first_age - last_age) * step // max(steps - 1, 1)
            slot = (self._clock - 1 - min(age, 8 * _SLOTS - 9)) >> 3 & (_SLOTS - 1)
            east = self._easts[slot]
            north = self._norths[slot]
            step_mm = (length_mm + step) // steps
            self.east_mm += (step_mm * east + _ONE // 2) >> 10
            self.north_mm += (step_mm * north + _ONE // 2) >> 10
            if not (east or north):
                self.unplaced_mm += step_mm
