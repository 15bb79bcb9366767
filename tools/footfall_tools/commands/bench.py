"""Measure the firmware on official MicroPython on an emulated RP2040 at 125 MHz.

Each engine is timed by the emulator's cycle counter, in bursts of 8 samples, with the cost of
calling it included. The figures repeat exactly. See docs/performance.md.
"""

import argparse
import json

from rich.console import Console

from footfall_tools.boards import ENGINE_NAMES, PROFILES
from footfall_tools.emulator.engine_bench import bench_engine
from footfall_tools.emulator.image import find_image
from footfall_tools.sim.walks import walk

_ENGINE_TEXT = (
    "{engine:9}{cycles_per_sample:6,} cycles a sample walking, {rest_cycles_per_sample:,} at "
    "rest; {state_bytes:,} bytes of state"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--engine", choices=ENGINE_NAMES, help="time only this engine")
    parser.add_argument("--profile", choices=PROFILES, default="wrist", help="default: wrist")
    parser.add_argument("--json", action="store_true", help="print JSON, one line a result")


def run(args: argparse.Namespace) -> None:
    image = find_image()
    motion = walk(60, args.profile, rest_s=0)
    for engine in [args.engine] if args.engine else ENGINE_NAMES:
        with Console(stderr=True).status(f"Timing {engine}"):
            result = bench_engine(image, engine, args.profile, motion)
        print(json.dumps(result) if args.json else _ENGINE_TEXT.format_map(result), flush=True)
