"""The commands that every build has.

A handler takes the link and the words after the command. It returns nothing, a message, or a
generator of messages. It raises ValueError before changing anything.
"""

import gc

import wiring
from footfall.clock import DAY_MIN, FIRST_REAL_DAY, date_text, day_number
from footfall.console.calibration import Calibration
from footfall.console.link import REPORT
from footfall.console.words import choose, expect_nothing
from footfall.pedometer import amount_fields
from footfall.port import shielded
from footfall.settings import KINDS, full_name
from footfall.version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from footfall.console.link import Link
    from footfall.pedometer import Pedometer

    Message = dict[str, Any]


def _help(link: Link, _words: list[str]) -> Iterator[Message]:
    commands = link.pedometer.commands
    for name in sorted(commands):
        yield {"type": "help", "command": name, "text": commands[name][1]}


def _status(_link: Link, words: list[str]) -> Message:
    expect_nothing(words)
    return REPORT


def _history(link: Link, words: list[str]) -> Iterator[Message]:
    expect_nothing(words)
    totals = link.pedometer.totals
    today = totals.day()
    days = totals.past_days() + [(today, not link.pedometer.clock.is_set, totals.today)]
    for day, estimated, amount in days:
        message = amount_fields(amount)
        date = date_text(day) if day >= FIRST_REAL_DAY else None
        message.update(type="day", date=date, estimated=estimated, today=day == today)
        yield message


def _get(link: Link, words: list[str]) -> Iterator[Message]:
    for name in [full_name("_".join(words))] if words else sorted(KINDS):
        kind = KINDS[name]
        value = kind.shown(link.pedometer.settings[name])
        yield {"type": "setting", "name": name, "value": value, "allowed": kind.allowed}


def _set(link: Link, words: list[str]) -> Iterator[Message]:
    words = " ".join(words).replace("=", " ", 1).split()
    if len(words) < 2:
        raise ValueError("give a name and a value, such as: set height 180cm")
    name, text = full_name(words[0]), " ".join(words[1:])
    in_doubt = name in ("weight_kg", "step_length_m") and words[0].lower() != name
    if in_doubt and link.pedometer.settings["units"] == "imperial" and text[-1].isdigit():
        raise ValueError("give the unit too, such as 150lb or 28in")
    link.pedometer.change(name, KINDS[name].parse(text))
    return _get(link, [name])


def _time(link: Link, words: list[str]) -> Message:
    if words:
        link.require_code()
        date, _, clock = " ".join(words).upper().replace("T", " ").partition(" ")
        fields = date.split("-") + (clock + ":00" * (clock.count(":") == 1)).split(":")
        if len(fields) != 6 or not all(field.isdigit() and len(field) < 5 for field in fields):
            raise ValueError("write the time as 2026-12-20 18:30 or 2026-12-20 18:30:05")
        year, month, day, hour, minute, second = map(int, fields)
        if hour > 23 or minute > 59 or second > 59:
            raise ValueError("a day has no time %s" % clock)
        minute += day_number(year, month, day) * DAY_MIN + hour * 60
        link.pedometer.set_clock(minute, second * 1000)
    return {"type": "time", "time": link.pedometer.clock.text()}


def _pause(link: Link, words: list[str]) -> None:
    expect_nothing(words)
    link.pedometer.counter.paused = True


def _resume(link: Link, words: list[str]) -> None:
    expect_nothing(words)
    counter = link.pedometer.counter
    if counter.paused:
        counter.resume(link.pedometer.new_engine())


def _reset(link: Link, words: list[str]) -> None:
    choose(words, "trip")
    link.pedometer.reset_trip()


def _selftest(link: Link, words: list[str]) -> Message:
    expect_nothing(words)
    passed, text = link.pedometer.pump.self_test()
    return {"type": "selftest", "passed": passed, "text": text}


def _health(link: Link, words: list[str]) -> Message:
    expect_nothing(words)
    pedometer = link.pedometer
    shielded(gc.collect)
    message = pedometer.pump.health()
    message.update(
        type="health",
        version=VERSION,
        board=wiring.BOARD,
        engine=wiring.ENGINE,
        sensor=pedometer.pump.sensor_name,
        reset=pedometer.reset_reason,
        free_bytes=gc.mem_free(),
        saves=pedometer.keeper.saves,
        fault=pedometer.faults.worst(),
        faults=pedometer.faults.counts,
    )
    return message


def _crash(link: Link, words: list[str]) -> Message:
    expect_nothing(words)
    return {"type": "crash", "text": link.pedometer.records.get("crash")}


def _raw(link: Link, words: list[str]) -> None:
    link.stream_raw(choose(words, "on", "off") == "on")


def _save(link: Link, words: list[str]) -> None:
    expect_nothing(words)
    link.pedometer.save()


def _json(link: Link, words: list[str]) -> None:
    link.json = choose(words, "on", "off") == "on"


def _code(link: Link, words: list[str]) -> Message:
    if not link.wired:
        raise ValueError("only USB and the UART show the code")
    return {"type": "code", "code": link.pedometer.gate.code(choose(words, "", "new") == "new")}


def _unlock(link: Link, words: list[str]) -> None:
    if not words:
        raise ValueError("give the code: unlock 12345678")
    if not link.wired:
        link.pedometer.gate.check("".join(words))
        link.code = "".join(words)


def add_commands(pedometer: Pedometer) -> None:
    add = pedometer.add_command
    add("help", _help, "this list", False)
    add("status", _status, "the totals now", False)
    add("get", _get, "[NAME]: show settings", False)
    add("time", _time, "[2026-12-20 18:30]: show or set the clock", False)
    add("health", _health, "fault and loss counters", False)
    add("crash", _crash, "the last crash", False)
    add("json", _json, "on|off: JSON on this connection", False)
    add("code", _code, "[new]: the code for BLE", False)
    add("unlock", _unlock, "CODE: allow changes over BLE", False)
    add("history", _history, "past days")
    add("set", _set, "NAME VALUE: such as set height 180cm")
    add("pause", _pause, "stop counting")
    add("resume", _resume, "count again")
    add("reset", _reset, "trip: zero the trip")
    add("calibrate", Calibration().command, "start, walk, then give the DISTANCE; or cancel")
    add("selftest", _selftest, "test the sensor; keep it still")
    add("raw", _raw, "on|off: stream samples")
    add("save", _save, "store the totals now")
