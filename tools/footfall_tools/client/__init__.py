"""Talks to a board, real or simulated, in the JSON form of its line protocol."""
