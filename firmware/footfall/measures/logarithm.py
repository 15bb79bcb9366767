"""Base-2 logarithms in 1024ths, which turn power laws into sums of small integers."""

from micropython import const

OCTAVE = const(1024)


def log2(value: int) -> int:
    """Within 0.004 octaves, for a value under 2**20. Anything under 1 counts as 1."""
    if value <= 1:
        return 0
    result = 10 * OCTAVE
    while value < 256:
        value <<= 3
        result -= 3 * OCTAVE
    while value < OCTAVE:
        value <<= 1
        result -= OCTAVE
    while value >= 2 * OCTAVE:
        value >>= 1
        result += OCTAVE
    part = value - OCTAVE
    # A cubic through both ends of the octave bends the straight line into the curve.
    return result + part + (part * (OCTAVE - part) * (433 - (part * 160 >> 10)) >> 20)


def exp2(power: int) -> int:
    """The inverse, rounded to the nearest integer, for 0 to 18 octaves."""
    part = power & (OCTAVE - 1)
    part -= part * (OCTAVE - part) * (312 + (part * 80 >> 10)) >> 20
    return (((OCTAVE + part) << (power >> 10)) + OCTAVE // 2) >> 10
