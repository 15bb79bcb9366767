"""Installing on a real littlefs. The emulator's tests do the same through mpremote."""

import itertools
import random

import pytest
from littlefs_board import LittleFsBoard, UnpluggedError

from footfall_tools.boards import load_wiring
from footfall_tools.build.bundle import MAIN, Bundle
from footfall_tools.build.install import check_board, install
from footfall_tools.build.remote import Identity
from footfall_tools.errors import FootfallError

NANO = "nano33_ble_sense"
DATA = {
    "odometer.a": b"1" * 41,
    "odometer.b": b"2" * 41,
    "records.a": b"3" * 2000,
    "records.b": b"4" * 2000,
}
FULLEST_BYTES = 40_800


def bundle_of(board, seed=0, size=FULLEST_BYTES):
    code = random.Random(seed).randbytes(size)
    return Bundle(load_wiring(board), "import ubluepy", b"", code, line_numbers=True)


def put(board, bundle):
    return install(board, bundle, lambda done, total: None)


@pytest.mark.parametrize("name", ["pico", NANO])
def test_an_upgrade_cut_at_any_point_loses_nothing_and_can_be_finished(name):
    old, new = bundle_of(name, 1), bundle_of(name, 2)
    own_main = b"print('mine')"
    for lasts in itertools.count():
        board = LittleFsBoard(name, DATA | {"footfall.mpy": old.code, "main.py": own_main})
        board.lasts = lasts
        try:
            put(board, new)
            break
        except UnpluggedError:
            board.lasts = -1
        left = board.files()
        assert DATA.items() <= left.items()
        assert own_main in left.values()
        whole = [old.code, new.code] + ([None] if name == NANO else [])
        assert left.get("footfall.mpy") in whole
        put(board, new)
        assert board.files() == DATA | new.files | {"main.py.bak": own_main}
    assert lasts >= 7


def test_the_same_build_is_not_written_twice_and_leftovers_go():
    bundle = bundle_of("pico")
    board = LittleFsBoard("pico", bundle.files | {"footfall.new": b"half"})
    board.lasts = 1
    assert put(board, bundle) == []
    assert board.files() == bundle.files


def test_nobodys_files_are_overwritten():
    board = LittleFsBoard("pico", {"main.py": b"new", "main.py.bak": b"old", "boot.py": b"boot"})
    board.filesystem.mkdir("footfall")
    notes = put(board, bundle_of("pico"))
    files = board.files()
    assert (files["main.py"], files["main.py.bak"], files["main.py.bak1"]) == (MAIN, b"old", b"new")
    assert files["boot.py"] == b"boot"
    assert board.sizes()["footfall.bak"] is None
    assert [note.split()[-1] for note in notes] == ["footfall.bak.", "main.py.bak1."]


@pytest.mark.parametrize(
    ("main", "kept"),
    [
        (b"import sdcard\r\nimport footfall\r\nfootfall.run()", True),
        (b"from footfall.app import run\nrun()", False),
        (b"# import footfall\nimport footfall_of_mine", False),
    ],
)
def test_a_main_that_starts_footfall_stays(main, kept):
    board = LittleFsBoard("pico", {"main.py": main})
    put(board, bundle_of("pico"))
    assert board.files()["main.py"] == (main if kept else MAIN)


def test_no_room_is_refused_before_anything_changes():
    old = bundle_of(NANO, size=20_000)
    board = LittleFsBoard(NANO, DATA | old.files | {"song.wav": bytes(10_000)})
    before = board.image()
    with pytest.raises(FootfallError, match=r"nothing was changed.*song\.wav"):
        put(board, bundle_of(NANO))
    assert board.image() == before


def test_a_missing_module_is_refused_before_anything_changes():
    board = LittleFsBoard(NANO, {})
    board.absent_modules = {"ubluepy"}
    with pytest.raises(FootfallError, match="has no ubluepy module"):
        put(board, bundle_of(NANO))
    assert board.files() == {}


def test_a_damaged_copy_does_not_replace_working_firmware():
    old = bundle_of("pico", 1)
    board = LittleFsBoard("pico", old.files)
    board.noisy = True
    with pytest.raises(FootfallError, match="damaged"):
        put(board, bundle_of("pico", 2))
    assert board.files() == old.files


def test_a_board_file_must_suit_the_hardware():
    def identity(machine):
        return Identity(machine, "rp2", (1, 25, 0), (6, 3))

    check_board(identity("Adafruit Feather RP2040 with RP2040"), load_wiring("pico"))
    with pytest.raises(FootfallError, match="use --board pico_w"):
        check_board(identity("Raspberry Pi Pico W with RP2040"), load_wiring("pico"))
    with pytest.raises(FootfallError, match="another --board"):
        check_board(identity("Adafruit Feather RP2040 with RP2040"), load_wiring(NANO))
