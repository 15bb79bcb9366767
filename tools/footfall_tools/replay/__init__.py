"""Runs recordings through the shipped engine and meter."""
