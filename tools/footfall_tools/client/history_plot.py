"""Draws a board's days as a bar chart."""

from datetime import date, timedelta
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from footfall_tools.client.messages import Message
from footfall_tools.errors import FootfallError

_MET, _SHORT = "#0b7a5e", "#8cc2b1"
_LONGEST_SPAN_DAYS = 120
_MOST_LABELS = 10


def plot_history(days: list[Message], goal_steps: int, path: Path) -> None:
    bars = _bars(days)
    steps = [count for _, count in bars]
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots()
    axes.bar(range(len(bars)), steps, color=[_MET if n >= goal_steps else _SHORT for n in steps])
    axes.axhline(goal_steps, color="0.35", linestyle="--", linewidth=1)
    axes.set_title(f"Steps a day (dashed: the goal of {goal_steps:,})", loc="left")
    labelled = range(len(bars) - 1, -1, -(len(bars) // _MOST_LABELS + 1))
    axes.set_xticks(labelled, [bars[index][0] for index in labelled])
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines[["top", "right"]].set_visible(False)
    try:
        figure.savefig(path, dpi=120)
    except ValueError:
        raise FootfallError(f"{path}: a plot's name must end in .png, .svg or .pdf") from None


def _bars(days: list[Message]) -> list[tuple[str, int]]:
    """A label and a count for each bar. Days off the board's list get an empty one."""
    undated = [("no date", day["steps"]) for day in days if not day["date"]]
    steps = {date.fromisoformat(day["date"]): day["steps"] for day in days if day["date"]}
    dates = sorted(steps)
    # A clock that was once set years wrong would otherwise squeeze every bar to nothing.
    if dates and (span := (dates[-1] - dates[0]).days) <= _LONGEST_SPAN_DAYS:
        dates = [dates[0] + timedelta(offset) for offset in range(span + 1)]
    return undated + [(f"{day:%a}\n{day.day} {day:%b}", steps.get(day, 0)) for day in dates]
