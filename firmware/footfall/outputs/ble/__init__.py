"""Bluetooth Low Energy: one service layer (part.py) over a back end for each API."""
