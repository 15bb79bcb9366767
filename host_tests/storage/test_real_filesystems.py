"""Storage on MicroPython's own littlefs and FAT code."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from footfall_tools.paths import FIRMWARE_DIR

SCRIPTS = Path(__file__).parent / "on_micropython"
TEN_YEARS_DAYS = 3653
WEAR_DAYS = int(os.environ.get("FOOTFALL_WEAR_DAYS", "20"))


def run(micropython, script, *arguments):
    done = subprocess.run(
        [micropython, "-X", "heapsize=32M", SCRIPTS / script, *map(str, arguments)],
        env={"MICROPYPATH": f"{FIRMWARE_DIR}:.frozen"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[0])


@pytest.mark.parametrize("kind", ["littlefs", "fat"])
def test_a_thousand_power_cuts_leave_the_old_totals_or_the_new(micropython, kind):
    result = run(micropython, "power_cuts.py", kind, 1000)
    assert sum(result["outcomes"].values()) == 1000
    assert min(result["outcomes"].values()) > 20
    # littlefs hides a cut write. On FAT it shows as a damaged spare copy.
    assert result["faults"] == (["storage_damaged"] if kind == "fat" else [])


@pytest.mark.parametrize(("kind", "rated_erases"), [("littlefs", 10_000), ("fat", 100_000)])
def test_flash_lasts_ten_years_at_50000_steps_a_day(micropython, kind, rated_erases):
    result = run(micropython, "wear.py", kind, WEAR_DAYS)
    print(result)
    assert result["saves"] > 100 * WEAR_DAYS
    assert result["most_erases"] * TEN_YEARS_DAYS / WEAR_DAYS < rated_erases
