"""The default engine's cycle detectors. Each is right for some gait; the network picks among them.

A detector is a band-pass and a low-pass filter, then a trigger that counts half cycles.
"""

import micropython
from micropython import const

_SIGN = const(0x8000)
# A swing smaller than this, in 1/4 mg, is noise.
_FLOOR = const(24)

# Places in a row of DETECTORS. Filter figures are in 1/128.
_CHANNEL = const(0)  # where its signal starts in `channels`
_LENGTH = const(1)
_BAND_PITCH = const(2)  # 2 sin(pi * centre / rate)
_BAND_WIDTH = const(3)  # the pitch over Q
_LOW_PITCH = const(4)
_LOW_WIDTH = const(5)
_HYSTERESIS = const(6)  # the share of the last peak that the next must reach
_ROW_BYTES = const(7)

DETECTORS = (
    b"\x00\x10\x58\x6e\x58\x7e\x2d"
    b"\x00\x10\x33\x19\x42\x2c\x1a"
    b"\x18\x08\x47\x24\x5c\x3d\x06"
    b"\x10\x08\x41\x51\x54\x78\x1a"
    b"\x10\x08\x2f\x27\x3d\x3d\x1a"
    b"\x10\x08\x24\x1e\x24\x18\x06"
    b"\x20\x08\x2f\x17\x2f\x13\x1a"
    b"\x20\x08\x35\x42\x5e\x5e\x06"
    b"\x28\x08\x1d\x24\x1d\x20\x1a"
)
_COUNT = const(9)
FILTER_WORDS = const(6 * _COUNT)


@micropython.viper
def run_detectors(filters: ptr16, channels: ptr16, half_cycles: ptr8, energies: ptr32):
    row = ptr8(DETECTORS)
    for detector in range(_COUNT):
        band_pitch = row[_BAND_PITCH]
        band_width = row[_BAND_WIDTH]
        low_pitch = row[_LOW_PITCH]
        low_width = row[_LOW_WIDTH]
        hysteresis = row[_HYSTERESIS]
        drift = (filters[0] ^ _SIGN) - _SIGN
        band = (filters[1] ^ _SIGN) - _SIGN
        slope = (filters[2] ^ _SIGN) - _SIGN
        output = (filters[3] ^ _SIGN) - _SIGN
        peak = filters[4]
        side = 1 - filters[5]
        flips = 0
        level = 0
        at = row[_CHANNEL]
        end = at + row[_LENGTH]
        while at < end:
            drift += band * band_pitch >> 7
            value = (channels[at] ^ _SIGN) - _SIGN << 2
            band += (value - band) * band_width - drift * band_pitch >> 7
            slope += (band - output) * low_pitch - slope * low_width >> 7
            output += slope * low_pitch >> 7
            value = output * side
            peak -= peak >> 4
            if value > peak:
                peak = value
            elif value + _FLOOR + (peak * hysteresis >> 7) < 0:
                side = 0 - side
                peak = value = 0 - value
                flips += 1
            level += value
            at += 1
        filters[0] = drift
        filters[1] = band
        filters[2] = slope
        filters[3] = output
        filters[4] = peak
        filters[5] = 1 - side
        half_cycles[detector] = flips
        level >>= 6
        energies[detector] = level * level
        filters = ptr16(uint(filters) + 12)
        row = ptr8(uint(row) + _ROW_BYTES)
