"""The plot of a replay: each file's signal, with the steps found."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from footfall_tools.recordings import RATE_HZ
from footfall_tools.replay.outline import Outline

_SIGNAL, _STEPS, _TOTAL = "#4477aa", "#cc3311", "#222222"


class Panel(NamedTuple):
    title: str
    outline: Outline
    draw_track: Callable[[Axes], None] | None = None


def save_plot(panels: Sequence[Panel], path: Path) -> None:
    tracks = any(panel.draw_track for panel in panels)
    size = (16, 0.4 + 4 * len(panels)) if tracks else (13, 0.4 + 3.2 * len(panels))
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(panels), 2, width_ratios=(3, 1))
    for row, panel in enumerate(panels):
        axes = figure.add_subplot(grid[row, 0] if panel.draw_track else grid[row, :])
        axes.set_title(panel.title, loc="left", parse_math=False)
        handles = _draw_signal(axes, panel.outline)
        if panel.draw_track:
            panel.draw_track(figure.add_subplot(grid[row, 1]))
    figure.legend(handles=handles, ncols=3, frameon=False, loc="outside lower center")
    figure.savefig(path, dpi=110)


def _draw_signal(axes: Axes, outline: Outline) -> list[Artist]:
    used = slice(outline.used)
    low, high, steps = outline.low_g[used], outline.high_g[used], outline.steps[used]
    time = np.arange(outline.used) * outline.bin_samples / RATE_HZ
    unit, unit_s = (
        ("h", 3600) if time[-1] > 4 * 3600 else ("min", 60) if time[-1] > 600 else ("s", 1)
    )
    time /= unit_s

    axes.fill_between(time, low, high, color=_SIGNAL, linewidth=0.7, label="signal")
    # Along the top and not on the signal: not every engine places a step at a peak.
    taken = time[steps > 0]
    marks, along_top = np.full(len(taken), 0.96), axes.get_xaxis_transform()
    axes.plot(taken, marks, "|", color=_STEPS, markersize=10, transform=along_top, label="steps")
    axes.set(xlabel=f"time ({unit})", ylabel="acceleration (g)")
    axes.margins(x=0, y=0.12)

    totals = axes.twinx()
    totals.step(time, np.cumsum(steps), where="post", color=_TOTAL, linewidth=1, label="total")
    totals.set(ylabel="steps so far", ylim=(0, max(1, steps.sum()) * 1.15))
    totals.margins(x=0)
    totals.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return [*axes.get_legend_handles_labels()[0], *totals.get_lines()]
