"""Labelled recordings, and how close a counter comes to their labels."""
