"""A progress bar on a terminal's stderr, with results and warnings printed above it."""

import sys
from collections.abc import Iterator, Sequence
from typing import Self, TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from footfall_tools.recordings import RATE_HZ, Chunk

Item = TypeVar("Item")


class FileProgress:
    def __init__(self) -> None:
        self._console = Console(stderr=True, soft_wrap=True)
        self._bar = Progress(
            BarColumn(),
            MofNCompleteColumn(),
            TextColumn("files, {task.fields[minutes]:,.0f} min of recording in"),
            TimeElapsedColumn(),
            console=self._console,
            transient=True,
            # Redirecting a piped stdout would send the results to the terminal.
            redirect_stdout=sys.stdout.isatty(),
            disable=not self._console.is_terminal,
        )
        self._task = self._bar.add_task("", minutes=0)
        self._minutes = 0.0

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def each(self, files: Sequence[Item]) -> Iterator[Item]:
        for done, file in enumerate(files):
            self._bar.update(self._task, total=len(files), completed=done)
            yield file

    def observe(self, chunk: Chunk, _credits: object) -> None:
        self._minutes += 0 if chunk.held else len(chunk.samples) / RATE_HZ / 60
        self._bar.update(self._task, minutes=self._minutes)


def complain(message: object) -> None:
    print(f"footfall: {message}", file=sys.stderr)
