"""The default engine's first stage: a window of samples becomes signals that ignore mounting angle.

A window is 32 samples, or 16 half-ticks at 25 Hz, or 8 ticks at 12.5 Hz. Signals are in mg.
Viper loads are unsigned, so signed values are kept in 16 bits and read as `(x ^ _SIGN) - _SIGN`.
"""

import micropython
from micropython import const

_SIGN = const(0x8000)
_ZERO_MG = const(2048)
_ONE_G_MG = const(1000)

# The variance of a still sensor stays under (14 mg)**2; in counts, summed over 8 samples.
_STILL = const(25_000)

# Where each channel starts in `channels`. The first has 16 values and the others 8.
_FAST_MAGNITUDE = const(0)
_MAGNITUDE = const(16)
_VERTICAL = const(24)
_SWING = const(32)
_REACH = const(40)
_HORIZONTAL = const(48)  # x, y and z
CHANNEL_WORDS = const(72)

# Places in `tracks`, the slow state of this stage.
_CARRY = const(0)  # x, y and z
_GRAVITY = const(3)  # x, y and z, in 1/8 mg
_SWING_AXIS = const(6)  # x, y and z
_MEAN_MAGNITUDE = const(9)  # in 1/8 mg
_LAST_MAGNITUDE = const(10)
_LAST_SLOPE = const(11)
TRACK_WORDS = const(12)

# Places in `energies`, all in mg**2.
_MAGNITUDE_ENERGY = const(0)
_ROUGHNESS = const(1)
_CREST = const(2)
_TROUGH = const(3)
_VERTICAL_ENERGY = const(4)
_HORIZONTAL_ENERGY = const(5)
_JERK = const(6)
_TURN = const(7)


@micropython.viper
def is_moving(window: ptr16) -> bool:
    """Judge by every fourth sample, since this is all the work that a resting engine does."""
    spread = 0
    for axis in range(3):
        first = window[axis]
        total = 0
        squares = 0
        at = axis + 12
        while at < 96:
            change = window[at] - first
            total += change
            squares += change * change >> 3
            at += 12
        spread += squares - (total >> 3) * (total >> 3)
    return spread > _STILL // 8


@micropython.viper
def start_tracks(window: ptr16, tracks: ptr16):
    """Begin as if the sensor had lain in this window's mean position."""
    for axis in range(3):
        total = 0
        for sample in range(32):
            total += window[3 * sample + axis]
        tracks[_CARRY + axis] = window[axis] << 2
        tracks[_GRAVITY + axis] = (total >> 4) - 8 * _ZERO_MG
    tracks[_MEAN_MAGNITUDE] = 8 * _ONE_G_MG
    tracks[_LAST_MAGNITUDE] = _ONE_G_MG


@micropython.viper
def halve_rate(window: ptr16, tracks: ptr16):
    """Leave 16 samples in mg at the window's start. The 1-3-3-1 filter stops vibration aliasing."""
    source = window
    for axis in range(3):
        source = ptr16(uint(window) + 2 * axis)
        carry = tracks[_CARRY + axis]
        at = axis
        while at < 48:
            early = source[0]
            late = source[3]
            window[at] = (carry + 3 * early + late) >> 5
            carry = early + 3 * late
            source = ptr16(uint(source) + 12)
            at += 3
        tracks[_CARRY + axis] = carry


@micropython.viper
def find_magnitude(window: ptr16, tracks: ptr16, channels: ptr16, energies: ptr32):
    mean = tracks[_MEAN_MAGNITUDE]
    last = tracks[_LAST_MAGNITUDE]
    last_slope = (tracks[_LAST_SLOPE] ^ _SIGN) - _SIGN
    energy = 0
    roughness = 0
    crest = 0
    trough = 0
    earlier = 0
    for half_tick in range(16):
        x = window[0] - _ZERO_MG
        y = window[1] - _ZERO_MG
        z = window[2] - _ZERO_MG
        window = ptr16(uint(window) + 6)
        # One Newton step from a guess that is never far off stands in for the square root.
        guess = (last + _ONE_G_MG) >> 1
        magnitude = (guess + (x * x + y * y + z * z) // guess) >> 1
        if magnitude > 3500:
            magnitude = 3500
        slope = magnitude - last
        roughness += (slope - last_slope) * (slope - last_slope) >> 2
        last = magnitude
        last_slope = slope
        value = magnitude - (mean >> 3)
        mean += (value + 2) >> 2
        energy += value * value
        if value > crest:
            crest = value
        if value < trough:
            trough = value
        channels[_FAST_MAGNITUDE + half_tick] = value
        # The second of each pair overwrites the first.
        channels[_MAGNITUDE + (half_tick >> 1)] = (earlier + value) >> 1
        earlier = value
    tracks[_MEAN_MAGNITUDE] = mean
    tracks[_LAST_MAGNITUDE] = last
    tracks[_LAST_SLOPE] = last_slope
    energies[_MAGNITUDE_ENERGY] = energy >> 4
    energies[_ROUGHNESS] = roughness >> 2
    energies[_CREST] = crest * crest
    energies[_TROUGH] = trough * trough


@micropython.viper
def split_by_gravity(window: ptr16, tracks: ptr16, channels: ptr16, energies: ptr32):
    """Take gravity out, and split what is left into its vertical and horizontal parts."""
    gravity_x = (tracks[_GRAVITY] ^ _SIGN) - _SIGN
    gravity_y = (tracks[_GRAVITY + 1] ^ _SIGN) - _SIGN
    gravity_z = (tracks[_GRAVITY + 2] ^ _SIGN) - _SIGN
    # Gravity is near 1 g, which makes that a good guess at its length.
    length = (gravity_x >> 3) * (gravity_x >> 3) + (gravity_y >> 3) * (gravity_y >> 3)
    length = (_ONE_G_MG + (length + (gravity_z >> 3) * (gravity_z >> 3)) // _ONE_G_MG) >> 1
    up_x = (gravity_x << 5) // length
    up_y = (gravity_y << 5) // length
    up_z = (gravity_z << 5) // length
    vertical_energy = 0
    horizontal_energy = 0
    jerk = 0
    for _ in range(8):
        x = window[3] - window[0]
        y = window[4] - window[1]
        z = window[5] - window[2]
        jerk += x * x + y * y + z * z
        x = (window[0] + window[3] >> 1) - _ZERO_MG - (gravity_x >> 3)
        y = (window[1] + window[4] >> 1) - _ZERO_MG - (gravity_y >> 3)
        z = (window[2] + window[5] >> 1) - _ZERO_MG - (gravity_z >> 3)
        gravity_x += x >> 1
        gravity_y += y >> 1
        gravity_z += z >> 1
        vertical = (x * up_x + y * up_y + z * up_z) >> 8
        x -= vertical * up_x >> 8
        y -= vertical * up_y >> 8
        z -= vertical * up_z >> 8
        square = x * x + y * y + z * z
        vertical_energy += vertical * vertical
        horizontal_energy += square
        guess = ((x if x > 0 else 0 - x) + (y if y > 0 else 0 - y) + (z if z > 0 else 0 - z)) * 3
        guess = (guess >> 2) + 1
        channels[_VERTICAL] = vertical
        channels[_REACH] = (guess + square // guess) >> 1
        channels[_HORIZONTAL] = x
        channels[_HORIZONTAL + 8] = y
        channels[_HORIZONTAL + 16] = z
        window = ptr16(uint(window) + 12)
        channels = ptr16(uint(channels) + 2)
    x = gravity_x - ((tracks[_GRAVITY] ^ _SIGN) - _SIGN) >> 3
    y = gravity_y - ((tracks[_GRAVITY + 1] ^ _SIGN) - _SIGN) >> 3
    z = gravity_z - ((tracks[_GRAVITY + 2] ^ _SIGN) - _SIGN) >> 3
    tracks[_GRAVITY] = gravity_x
    tracks[_GRAVITY + 1] = gravity_y
    tracks[_GRAVITY + 2] = gravity_z
    energies[_VERTICAL_ENERGY] = vertical_energy >> 3
    energies[_HORIZONTAL_ENERGY] = horizontal_energy >> 3
    energies[_JERK] = jerk >> 3
    energies[_TURN] = x * x + y * y + z * z


@micropython.viper
def find_swing(channels: ptr16, tracks: ptr16):
    """Follow the main horizontal axis, along which an arm or a leg swings once in two steps."""
    axis_x = (tracks[_SWING_AXIS] ^ _SIGN) - _SIGN
    axis_y = (tracks[_SWING_AXIS + 1] ^ _SIGN) - _SIGN
    axis_z = (tracks[_SWING_AXIS + 2] ^ _SIGN) - _SIGN
    for _ in range(8):
        x = (channels[_HORIZONTAL] ^ _SIGN) - _SIGN
        y = (channels[_HORIZONTAL + 8] ^ _SIGN) - _SIGN
        z = (channels[_HORIZONTAL + 16] ^ _SIGN) - _SIGN
        along = (x * axis_x + y * axis_y + z * axis_z) >> 11
        channels[_SWING] = along
        # Each tick pulls about as hard, so that one big gesture does not turn the axis.
        pull = 0x8000 // (channels[_REACH] + 32)
        if along < 0:
            pull = 0 - pull
        axis_x += (x * pull >> 8) - (axis_x >> 5)
        axis_y += (y * pull >> 8) - (axis_y >> 5)
        axis_z += (z * pull >> 8) - (axis_z >> 5)
        channels = ptr16(uint(channels) + 2)
    tracks[_SWING_AXIS] = axis_x
    tracks[_SWING_AXIS + 1] = axis_y
    tracks[_SWING_AXIS + 2] = axis_z
