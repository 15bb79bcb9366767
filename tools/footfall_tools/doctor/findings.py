"""Turns what the board saw into verdicts and advice."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from types import ModuleType
from typing import Any

from footfall_tools.recordings import COUNTS_PER_G, RATE_HZ

_FINDING_FAULTS = ("no_sensor", "wrong_id", "bad_pins", "bus_stuck")
_LINE_FAULTS = ("int1_low", "int1_high")
_CHIP_IDS = {"adxl367": "ADXL367, ID AD1DF7", "adxl345": "ADXL345, ID E5"}
_RATE_TOLERANCE = 0.06  # good chips are within about 3.5%
_GRAVITY_G = (0.6, 1.4)  # allows the data sheets' worst offsets
_SLOWEST_BURST_SAMPLES = 12  # the watermarks are 8 and 10


class Verdict(StrEnum):
    OK = "ok"
    NOTE = "note"
    FAIL = "FAIL"


@dataclass(frozen=True)
class Finding:
    check: str
    verdict: Verdict
    detail: str


def sensor_findings(seen: dict[str, Any], wiring: ModuleType) -> Iterator[Finding]:
    """`seen` is the result of the board's `examine`."""
    if seen["sensor"] is None:
        yield Finding("Chip ID", Verdict.FAIL, _missing_chip(seen, wiring))
        return
    yield Finding("Chip ID", Verdict.OK, f"{_CHIP_IDS[seen['sensor']]}; its settings read back")
    passed, text = seen["self_test"]
    advice = "" if passed else "; keep the board still and try again, then suspect the sensor"
    yield Finding("Self-test", _verdict(passed), text + advice)
    yield _interrupt_line(seen)
    yield _sample_rate(seen)
    yield from _signal(seen)


def _verdict(good: bool) -> Verdict:
    return Verdict.OK if good else Verdict.FAIL


def _missing_chip(seen: dict[str, Any], wiring: ModuleType) -> str:
    detail = f"{seen['fault']}: {seen['faults'][seen['fault']]}"
    if "i2c_addresses" in seen:
        answered = ", ".join(f"0x{address:02X}" for address in seen["i2c_addresses"])
        detail += f". The sensor is at 0x1D or 0x53; on this bus {answered or 'nothing'} answered"
    if seen["fault"] in _FINDING_FAULTS:
        other = "i2c" if wiring.SENSOR_BUS == "spi" else "spi"
        detail += f". If it is wired for {other.upper()}, try --bus {other}"
    return detail


def _interrupt_line(seen: dict[str, Any]) -> Finding:
    for name in _LINE_FAULTS:
        if name in seen["faults"]:
            return Finding("Interrupt", Verdict.FAIL, f"{name}: {seen['faults'][name]}")
    bursts, samples = seen["bursts"], seen["samples"]
    prompt = 0 < samples <= bursts * _SLOWEST_BURST_SAMPLES
    detail = f"{samples} samples came in {bursts} bursts, {seen['missed_edges']} edges missed"
    return Finding("Interrupt", _verdict(prompt), detail + ("" if prompt else "; check INT1"))


def _sample_rate(seen: dict[str, Any]) -> Finding:
    if seen["rate_millihz"] is None:
        detail = f"could not be measured: {seen['samples']} samples, {seen['lost_samples']} lost"
        return Finding("Sample rate", Verdict.FAIL, detail)
    rate_hz = seen["rate_millihz"] / 1000
    error = rate_hz / RATE_HZ - 1
    good = abs(error) <= _RATE_TOLERANCE
    advice = "" if good else "; a sound chip is within 4%, so suspect the sensor"
    detail = f"{rate_hz:.2f} Hz, {error:+.1%} from {RATE_HZ}{advice}"
    return Finding("Sample rate", _verdict(good), detail)


def _signal(seen: dict[str, Any]) -> Iterator[Finding]:
    faults = {name: text for name, text in seen["faults"].items() if name not in _LINE_FAULTS}
    for name, text in faults.items():
        verdict = Verdict.NOTE if name == "z_offset" else Verdict.FAIL
        yield Finding("Signal", verdict, f"{name}: {text}")
    if faults or not seen["last_sample"]:
        return
    axes_g = [value / COUNTS_PER_G for value in seen["last_sample"]]
    gravity_g = math.hypot(*axes_g)
    detail = "x {:+.2f}, y {:+.2f}, z {:+.2f} g".format(*axes_g) + f", {gravity_g:.2f} g in all"
    if _GRAVITY_G[0] <= gravity_g <= _GRAVITY_G[1]:
        yield Finding("Signal", Verdict.OK, detail)
    else:
        yield Finding("Signal", Verdict.NOTE, f"{detail}; a board that lies still should show 1")
