"""Cuts the power during saves. Arguments: littlefs or fat, and how many cuts."""

import json
import os
import random
import sys

from flash import PowerCut, boot

from footfall.storage.keeper import Keeper


def start():
    named = []
    keeper = Keeper(lambda name, message, source: named.append(name))
    faults.update(named)
    return keeper


def records(keeper):
    return json.loads(json.dumps(keeper.records))


def change(keeper):
    """Walk, and sometimes end the day or change a setting."""
    totals = keeper.totals
    steps = random.randrange(1, 600)
    totals.add(steps, steps * 731, steps * 27, steps * 555, 0)
    if random.random() < 0.4:
        totals.open_day(totals.day() + 1, True)
        keeper.records["settings"]["weight_kg"] = 60_000 + steps
        keeper.records_changed = True


random.seed(1)
kind, wanted = sys.argv[1], int(sys.argv[2])
faults = set()
outcomes = {"old": 0, "new": 0}
flash = boot(kind, boot(kind))
keeper = start()
while sum(outcomes.values()) < wanted:
    old = (keeper.totals.lifetime, records(keeper))
    change(keeper)
    new = (keeper.totals.lifetime, records(keeper))
    flash.cut_after = random.randrange(random.choice((130, 130, 4300, 6500, 8300, 16_500)))
    try:
        keeper.save(0, lambda: None)
        flash.cut_after = None
        continue
    except (PowerCut, OSError):
        if not flash.dead:
            raise
        flash = boot(kind, flash)
    keeper = start()
    assert keeper.totals.lifetime in (old[0], new[0]), (keeper.totals.lifetime, old[0], new[0])
    assert records(keeper) in (old[1], new[1])
    assert min(keeper.totals.today) >= 0
    assert os.stat("footfall.z")[6] == 9 * 4080
    outcomes["new" if keeper.totals.lifetime == new[0] else "old"] += 1
print(json.dumps({"outcomes": outcomes, "faults": list(faults)}))
