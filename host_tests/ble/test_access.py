"""The access code, over the air."""

from itertools import pairwise

from ble.phone import access_code, ask_usb, json_terminal, make_board, one_board_of_each_api

from footfall_tools.client.ble import UART_RX, UART_TX

GUARDED = (
    "set goal_steps 5",
    "time 2026-12-20 18:30",
    "pause",
    "reset trip",
    "calibrate start",
    "selftest",
    "save",
    "history",
    "raw on",
)


def reconnect(central):
    central.disconnect()
    return json_terminal(central, discover=False)


@one_board_of_each_api
def test_changes_history_and_raw_data_need_the_code_on_each_connection(central):
    code = access_code(central.board)
    terminal = json_terminal(central)
    assert terminal.outcome("status") == "ok"
    assert [terminal.outcome(line) for line in GUARDED] == ["locked"] * len(GUARDED)
    assert ask_usb(central.board, "get goal_steps", "setting")["value"] == 10_000

    assert terminal.outcome(f"unlock {code}") == "ok"
    assert terminal.outcome("set goal_steps 5") == terminal.outcome("history") == "ok"
    assert ask_usb(central.board, "get goal_steps", "setting")["value"] == 5
    assert terminal.outcome("code") == terminal.outcome("code new") == "invalid"
    assert code not in "".join(terminal.lines())

    assert reconnect(central).outcome("history") == "locked"


@one_board_of_each_api
def test_wrong_guesses_are_slowed_across_reconnects(central):
    board = central.board
    code = access_code(board)
    board.command("set report_s 0")
    terminal = json_terminal(central)
    tried_s = []
    while len(tried_s) < 4:
        if terminal.outcome("unlock 1") == "locked":
            tried_s.append(board.now_s)
        terminal = reconnect(central)
        board.run_for(0.5)
    for wrong, (before_s, after_s) in enumerate(pairwise(tried_s)):
        assert after_s - before_s >= 2**wrong
    # Even the right one is not looked at until the wait is over.
    assert terminal.outcome(f"unlock {code}") == "wait"
    board.run_for(9)
    assert terminal.outcome(f"unlock {code}") == "ok"


def test_the_next_client_gets_nothing_of_the_last_ones(central):
    code = access_code(central.board)
    terminal = json_terminal(central)
    terminal.command(f"unlock {code}")
    terminal.command("raw on")
    central.packets_per_event = 0
    terminal.type("history\n")
    central.write(UART_RX, f"unlock {code}\n".encode(), response=False)
    central.disconnect()
    # BTstack would advertise again by itself, before the firmware has ended the conversation.
    assert not central.connect_now()

    central.packets_per_event = 4
    terminal = json_terminal(central, discover=False)
    assert terminal.outcome("history") == "locked"
    central.board.run_for(2)
    assert {message["type"] for message in terminal.messages()} <= {"ok", "error", "report"}


def test_ubluepy_does_not_leave_the_code_to_be_read_back(beside):
    central = beside(make_board("nano33_ble_sense"))
    code = access_code(central.board)
    json_terminal(central).command(f"unlock {code}")
    assert code.encode() in central.read(UART_RX)
    central.disconnect()
    central.connect()
    assert central.read(UART_RX) == central.read(UART_TX) == b"\n"
