"""The default engine's autocorrelations: how well the motion repeats after each delay.

One is of the magnitude, which repeats every step or two. The other is of the horizontal
vector, which repeats only after a whole stride.
"""

import micropython
from micropython import const

_SIGN = const(0x8000)
_MAGNITUDE = const(16)
_REACH = const(40)
_HORIZONTAL = const(48)

_LAGS = const(32)
# Each of the four signals keeps its last ticks, oldest first, as bytes with 128 for zero.
_TRAIL = const(_LAGS + 8)
TRAIL_BYTES = const(4 * _TRAIL)
# The sums of lags 0 to _LAGS for each autocorrelation, then the size of each one's signal.
_SUMS = const(_LAGS + 1)
_SIZES = const(2 * _SUMS)
SUM_WORDS = const(_SIZES + 2)
_NOISE_MG = const(12)

# Each feature is the highest correlation from just after the lag before, up to this lag.
# A zero ends each autocorrelation's list.
LAG_BINS = (
    b"\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x10\x12\x14\x17\x1b\x20\x00"
    b"\x01\x02\x03\x04\x05\x06\x07\x08\x0a\x0c\x0e\x10\x13\x16\x1a\x20\x00"
)


@micropython.viper
def _extend_trails(trails: ptr8, channels: ptr16, sums: ptr16):
    """Add this window, squeezed so that a jolt weighs little more than a step."""
    words = ptr32(trails)
    for at in range(TRAIL_BYTES // 4 - 2):
        words[at] = words[at + 2]
    magnitude_size = sums[_SIZES]
    reach_size = sums[_SIZES + 1]
    for _ in range(8):
        value = (channels[_MAGNITUDE] ^ _SIGN) - _SIGN
        size = value if value > 0 else 0 - value
        magnitude_size += size - (magnitude_size >> 3)
        trails[_LAGS] = 128 + 127 * value // (size + (magnitude_size >> 3) + _NOISE_MG)
        size = channels[_REACH]
        reach_size += size - (reach_size >> 3)
        gain = (127 << 12) // (size + (reach_size >> 3) + _NOISE_MG)
        trails[_LAGS + _TRAIL] = 128 + (((channels[_HORIZONTAL] ^ _SIGN) - _SIGN) * gain >> 12)
        value = (channels[_HORIZONTAL + 8] ^ _SIGN) - _SIGN
        trails[_LAGS + 2 * _TRAIL] = 128 + (value * gain >> 12)
        value = (channels[_HORIZONTAL + 16] ^ _SIGN) - _SIGN
        trails[_LAGS + 3 * _TRAIL] = 128 + (value * gain >> 12)
        trails = ptr8(uint(trails) + 1)
        channels = ptr16(uint(channels) + 2)
    sums[_SIZES] = magnitude_size
    sums[_SIZES + 1] = reach_size


@micropython.viper
def _correlate(past: ptr8, sums: ptr16):
    """Add the products of one trail's newest window to the sums."""
    total = 0
    past = ptr8(uint(past) + _LAGS)
    x0 = past[0] - 128
    x1 = past[1] - 128
    x2 = past[2] - 128
    x3 = past[3] - 128
    x4 = past[4] - 128
    x5 = past[5] - 128
    x6 = past[6] - 128
    x7 = past[7] - 128
    offset = (x0 + x1 + x2 + x3 + x4 + x5 + x6 + x7) << 7
    for _ in range(_SUMS):
        total = past[0] * x0 - offset
        total += past[1] * x1
        total += past[2] * x2
        total += past[3] * x3
        total += past[4] * x4
        total += past[5] * x5
        total += past[6] * x6
        total += past[7] * x7
        sums[0] += total >> 5
        sums = ptr16(uint(sums) + 2)
        past = ptr8(uint(past) - 1)


@micropython.viper
def describe_rhythm(sums: ptr16, features: ptr8, trails: ptr8, channels: ptr16):
    """Write one feature for each of LAG_BINS, with 128 for no correlation."""
    _extend_trails(trails, channels, sums)
    _correlate(trails, sums)
    for axis in range(1, 4):
        _correlate(uint(trails) + axis * _TRAIL, uint(sums) + 2 * _SUMS)
    bins = ptr8(LAG_BINS)
    for _ in range(2):
        gain = (100 << 12) // (sums[0] + 256)
        sums[0] -= sums[0] >> 2
        lag = 1
        while bins[0]:
            highest = 0
            while lag <= bins[0]:
                value = (sums[lag] ^ _SIGN) - _SIGN
                sums[lag] = value - (value >> 2)
                value = 128 + (value * gain >> 12)
                if value > highest:
                    highest = value
                lag += 1
            features[0] = highest if highest < 255 else 255
            features = ptr8(uint(features) + 1)
            bins = ptr8(uint(bins) + 1)
        bins = ptr8(uint(bins) + 1)
        sums = ptr16(uint(sums) + 2 * _SUMS)
