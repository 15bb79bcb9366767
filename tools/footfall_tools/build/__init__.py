"""Turns the firmware source into the files that go on a board, and puts them there."""
