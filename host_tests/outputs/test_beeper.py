"""The beeper's clicks and tune."""

import pytest
from wearer import Wearer

PIN = 22


def sounds(wearer):
    """Each sound so far, as (Hz, seconds)."""
    log = wearer.board.pin(PIN).pwm
    assert log[-1][2] == 0, "it was left sounding"
    pairs = zip(log, log[1:], strict=False)  # noqa: RUF007
    return [(hz, end[0] - at_s) for (at_s, hz, duty), end in pairs if duty]


@pytest.mark.parametrize("name", ["pico", "nano33_ble_sense"])
def test_each_step_clicks(name):
    wearer = Wearer(name, "adxl345", BEEPER_PIN=PIN).start()
    steps = wearer.walk(30)
    assert len(sounds(wearer)) == steps
    assert max(seconds for _, seconds in sounds(wearer)) < 0.05
    assert wearer.health()["lost_samples"] == 0


def test_the_tune_plays_once_at_the_goal_and_not_again_after_a_restart():
    wearer = Wearer(BEEPER_PIN=PIN).start()
    wearer.ask("set beep goal")
    wearer.ask("set goal 30")
    wearer.walk(20)
    assert sounds(wearer) == []
    wearer.walk(20)
    tune = sounds(wearer)
    assert len({hz for hz, _ in tune}) == len(tune) == 4
    wearer.ask("save")
    wearer.cut_power()
    wearer.walk(20)
    assert sounds(wearer) == tune


def test_off_is_silent():
    wearer = Wearer(BEEPER_PIN=PIN).start()
    wearer.ask("set beep off")
    wearer.ask("set goal 10")
    wearer.walk(20)
    assert sounds(wearer) == []
