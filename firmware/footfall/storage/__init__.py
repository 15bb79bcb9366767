"""Keeps small records in flash, through power cuts."""
