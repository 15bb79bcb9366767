"""Takes one window through the default engine's stages, as far as the network's inputs."""

import micropython
from micropython import const

from footfall.engines.footfall_detectors import run_detectors
from footfall.engines.footfall_history import SUMMARIES, record_energies, summarise
from footfall.engines.footfall_rhythm import describe_rhythm
from footfall.engines.footfall_signals import (
    find_magnitude,
    find_swing,
    halve_rate,
    is_moving,
    split_by_gravity,
    start_tracks,
)

# Where each stage keeps its state in the one block of memory, in bytes.
_WINDOW = const(0)  # 32 samples, offset to be positive
_WAKEFULNESS = const(192)  # still windows to go before rest
_NEWEST = const(193)  # where the newest record is in the history
_TRACKS = const(196)
_CHANNELS = const(_TRACKS + 24)
_ENERGIES = const(_CHANNELS + 144)
_FILTERS = const(_ENERGIES + 72)
_SUMS = const(_FILTERS + 120)
_HISTORY = const(_SUMS + 136)
_TRAILS = const(_HISTORY + 256)
OBSERVER_BYTES = const(_TRAILS + 160)

_SIGNAL_ENERGIES = const(8)
_HALF_CYCLES = const(18)
_MOVED = const(28)
_RHYTHM_FEATURES = const(36)
_SUMMARY_COUNT = const(63)

# The last window with motion is judged 4 windows later.
_WINDOWS_TO_REST = const(6)

RESTING = const(0)
WAKING = const(1)
AWAKE = const(2)


@micropython.viper
def fill(memory: ptr8, count: int, value: int):
    while count:
        count -= 1
        memory[count] = value


@micropython.viper
def observe(memory: ptr8, features: ptr8) -> int:
    """Describe the full window in `features`, unless the result is RESTING."""
    base = uint(memory)
    moving = int(is_moving(base + _WINDOW))
    phase = AWAKE
    wakefulness = memory[_WAKEFULNESS]
    if moving:
        if not wakefulness:
            phase = WAKING
            fill(base + _TRACKS, _TRAILS - _TRACKS, 0)
            fill(base + _TRAILS, OBSERVER_BYTES - _TRAILS, 128)
            start_tracks(base + _WINDOW, base + _TRACKS)
        memory[_WAKEFULNESS] = _WINDOWS_TO_REST
    elif wakefulness > 1:
        memory[_WAKEFULNESS] = wakefulness - 1
    else:
        memory[_WAKEFULNESS] = 0
        return RESTING

    newest = (memory[_NEWEST] - 32) & 255
    memory[_NEWEST] = newest
    memory[_HISTORY + newest + _MOVED] = moving
    record = base + _HISTORY + newest
    channels = base + _CHANNELS
    tracks = base + _TRACKS
    energies = base + _ENERGIES
    halve_rate(base + _WINDOW, tracks)
    find_magnitude(base + _WINDOW, tracks, channels, energies)
    split_by_gravity(base + _WINDOW, tracks, channels, energies)
    find_swing(channels, tracks)
    run_detectors(base + _FILTERS, channels, record + _HALF_CYCLES, energies + 4 * _SIGNAL_ENERGIES)
    record_energies(energies, record)
    describe_rhythm(base + _SUMS, features, base + _TRAILS, channels)
    summaries = uint(features) + _RHYTHM_FEATURES
    summarise(ptr8(SUMMARIES), base + _HISTORY, newest, summaries, _SUMMARY_COUNT)
    return phase
