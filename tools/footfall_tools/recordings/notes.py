"""What the reader had to work around, for the user to see."""

import numpy as np


class Notes:
    """One line for each kind of trouble, however many rows have it."""

    def __init__(self) -> None:
        self._general: list[str] = []
        self._rows: dict[str, tuple[int, int]] = {}

    def say(self, text: str) -> None:
        self._general.append(text)

    def add(self, trouble: str, lines: np.ndarray) -> None:
        if len(lines):
            first, count = self._rows.get(trouble, (int(lines[0]), 0))
            self._rows[trouble] = first, count + len(lines)

    def messages(self) -> list[str]:
        return self._general + [
            f"line {first}{f' and {count - 1:,} more' if count > 1 else ''}: {trouble}"
            for trouble, (first, count) in self._rows.items()
        ]
