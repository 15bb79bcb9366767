"""What a plot needs of a replay, in the same memory whatever its length."""

import numpy as np

from footfall_tools.recordings import COUNTS_PER_G, RATE_HZ, Chunk
from footfall_tools.replay.runner import Credit

_BINS = 8192


class Outline:
    """The range of the signal and the steps taken, in bins that widen as time goes on."""

    def __init__(self) -> None:
        self.bin_samples = 1
        self.low_g = np.full(_BINS, np.nan)
        self.high_g = np.full(_BINS, np.nan)
        self.steps = np.zeros(_BINS, int)
        self._recorded = 0  # the latest recorded sample, counted from the file's start
        self._fed = 0

    @property
    def used(self) -> int:
        return self._recorded // self.bin_samples + 1

    def observe(self, chunk: Chunk, credits: list[Credit]) -> None:
        start = round(chunk.start_s * RATE_HZ)
        if not chunk.held:
            self._recorded = start + len(chunk.samples) - 1
            while self.used > _BINS:
                self._widen()
            bins = (start + np.arange(len(chunk.samples))) // self.bin_samples
            magnitude_g = np.linalg.norm(chunk.samples / COUNTS_PER_G, axis=1)
            np.fmin.at(self.low_g, bins, magnitude_g)
            np.fmax.at(self.high_g, bins, magnitude_g)
        for credit in credits:
            taken = (credit.step_samples() - self._fed + start).clip(0, self._recorded)
            np.add.at(self.steps, taken.astype(int) // self.bin_samples, 1)
        self._fed += len(chunk.samples)

    def _widen(self) -> None:
        self.bin_samples *= 2
        for values, join, empty in (
            (self.low_g, np.fmin, np.nan),
            (self.high_g, np.fmax, np.nan),
            (self.steps, np.add, 0),
        ):
            values[: _BINS // 2] = join(values[::2], values[1::2])
            values[_BINS // 2 :] = empty
