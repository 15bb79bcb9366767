"""The `calibrate` command: scales step length to fit one walk of known length."""

from micropython import const

from footfall.settings import KINDS
from footfall.units import LENGTH_UNITS, parse_milli

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from footfall.console.link import Link

_FEWEST_STEPS = const(20)


class Calibration:
    def __init__(self) -> None:
        self._start: tuple[int, int, list[Any]] | None = None

    def command(self, link: Link, words: list[str]) -> dict[str, Any] | None:
        pedometer, text = link.pedometer, " ".join(words).lower()
        settings = pedometer.settings
        pedometer.catch_up()
        steps, mm = pedometer.totals.lifetime.steps, pedometer.totals.lifetime_mm()
        names = ("length_scale", "height_m", "profile", "length_model", "step_length_m")
        model = [settings[name] for name in names]
        if text == "cancel":
            self._start = None
            return None
        if text == "start":
            if pedometer.counter.paused:
                raise ValueError("counting is paused; `resume` first")
            self._start = (steps, mm, model)
            return None
        if not self._start or self._start[2] != model:
            raise ValueError("type `calibrate start`, walk, then such as `calibrate 400m`")
        if settings["units"] == "imperial" and text[-1:].isdigit():
            raise ValueError("give the unit too, such as 440yd")
        true_mm = parse_milli(text, LENGTH_UNITS)
        steps, mm = steps - self._start[0], mm - self._start[1]
        if steps < _FEWEST_STEPS:
            raise ValueError("only %d steps so far; walk at least %d" % (steps, _FEWEST_STEPS))
        scale = (settings["length_scale"] * true_mm + mm // 2) // max(mm, 1)
        if not KINDS["length_scale"].accepts(scale):
            raise ValueError("that is too far from the %d m measured" % (mm // 1000))
        self._start = None
        pedometer.change("length_scale", scale)
        return {
            "type": "calibration",
            "steps": steps,
            "measured_m": mm / 1000,
            "true_m": true_mm / 1000,
            "length_scale": scale / 1000,
        }
