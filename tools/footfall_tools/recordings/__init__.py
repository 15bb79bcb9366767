"""Recordings as people have them, streamed as the samples that the sensor would give.

The stages: sources (which file), text (its lines), layout and headers (its columns),
rows and cells (its numbers), units, scale and timeline (their meaning), resample.
"""

from footfall_tools.recordings.recording import (
    Recording,
    RecordingError,
    load_samples,
    read_recording,
)
from footfall_tools.recordings.resample import RATE_HZ, Chunk
from footfall_tools.recordings.units import COUNTS_PER_G

__all__ = [
    "COUNTS_PER_G",
    "RATE_HZ",
    "Chunk",
    "Recording",
    "RecordingError",
    "load_samples",
    "read_recording",
]
