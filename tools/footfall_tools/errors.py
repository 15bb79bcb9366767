"""The error that a user is meant to read."""


class FootfallError(Exception):
    """One line that names the cause. The command prints it without a traceback."""
