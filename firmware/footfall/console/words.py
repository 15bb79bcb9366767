"""Checks on the words that follow a command."""


def choose(words: list[str], *choices: str) -> str:
    """The choice that was typed. "" stands for typing nothing."""
    typed = " ".join(words).lower()
    if typed not in choices:
        expected = " or ".join(choice or "nothing" for choice in choices)
        raise ValueError("expected %s after the command" % expected)
    return typed


def expect_nothing(words: list[str]) -> None:
    choose(words, "")
