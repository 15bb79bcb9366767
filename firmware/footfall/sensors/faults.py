"""How a sensor fault is described. docs/faults.md lists the names."""


class SensorError(Exception):
    """A named fault. It is raised where work cannot go on, and otherwise just recorded."""

    def __init__(self, name: str, expected: str, seen: object, check: str) -> None:
        self.name = name
        self.message = "expected %s, saw %s; check %s" % (expected, seen, check)
