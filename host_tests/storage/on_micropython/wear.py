"""Counts erases over days of 50,000 steps. Arguments: littlefs or fat, and how many days."""

import json
import random
import sys

from flash import boot

from footfall.storage.keeper import Keeper

TICK_MS = 6000
TICK_STEPS = 10  # 100 a minute


def fail(name, message, source):
    assert not name, message


def pass_time(ticks, steps):
    for _ in range(ticks):
        if steps:
            keeper.totals.add(steps, steps * 731, steps * 27, TICK_MS, 0)
        keeper.note(TICK_MS, steps)
        if keeper.due():
            keeper.save(0, lambda: None)


random.seed(1)
kind, days = sys.argv[1], int(sys.argv[2])
flash = boot(kind)
keeper = Keeper(fail)
flash.erases = [0] * flash.blocks
for day in range(days):
    # Bouts of up to 5 minutes, spread round the clock so that every rationed save is used.
    left = 50_000 // TICK_STEPS
    while left:
        ticks = min(left, random.randrange(1, 50))
        pass_time(ticks, TICK_STEPS)
        pass_time(ticks * 188 // 100, 0)
        left -= ticks
    keeper.records_changed = keeper.totals.open_day(day + 1, True)
print(json.dumps({"saves": keeper.saves, "most_erases": max(flash.erases)}))
