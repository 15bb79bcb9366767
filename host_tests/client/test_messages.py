import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall_tools.client.messages import (
    LONGEST_LINE_BYTES,
    LineSplitter,
    parse_message,
    printable,
)

DAY = {"type": "day", "date": "2026-12-20", "today": True}
DAY |= {"steps": 5, "distance_m": 3, "kcal": 0, "active_min": 0}
RAW = {"type": "raw", "index": 0, "rate_hz": 50.1, "samples": [1, -2, 4000]}


@given(st.lists(st.binary(max_size=30), max_size=12))
def test_lines_do_not_depend_on_how_the_bytes_arrive(pieces):
    splitter = LineSplitter()
    one_by_one = [line for piece in pieces for line in splitter.feed(piece)]
    assert one_by_one == LineSplitter().feed(b"".join(pieces))


def test_an_endless_line_is_cut_short():
    splitter = LineSplitter()
    for _ in range(50):
        assert splitter.feed(b"x" * 10_000) == []
    assert splitter.feed(b"\nnext\n") == ["x" * LONGEST_LINE_BYTES, "next"]


def test_noise_before_a_message_and_unknown_fields_and_types_are_accepted():
    assert parse_message("\x00\ufffd" + json.dumps(DAY | {"new": 1})) == DAY | {"new": 1}
    assert parse_message('{"type": "future"}') == {"type": "future"}


@pytest.mark.parametrize(
    "message",
    [
        {"type": []},
        {"type": "report", "totals": 3},
        DAY | {"steps": "5"},
        DAY | {"steps": 10**400},
        DAY | {"date": "=cmd()"},
        RAW | {"rate_hz": 0},
        RAW | {"rate_hz": float("nan")},
        RAW | {"samples": [1, 2]},
        RAW | {"samples": [1, 2, 40_000]},
    ],
)
def test_a_message_of_the_wrong_shape_is_dropped(message):
    assert parse_message(json.dumps(message)) is None


@given(st.sampled_from([DAY, RAW]), st.integers(0, 110), st.integers(0, 3), st.text(max_size=3))
def test_a_damaged_line_is_dropped_or_still_has_its_fields(message, start, lost, added):
    line = json.dumps(message)
    parsed = parse_message(line[:start] + added + line[start + lost :])
    assert not parsed or parsed["type"] != message["type"] or parsed.keys() >= message.keys()


def test_deep_nesting_is_dropped():
    assert parse_message('{"a":' + "[" * 10_000) is None


def test_a_board_cannot_send_commands_to_the_terminal():
    assert printable("a\x1b[2Jb\x07\r") == "a [2Jb  "
