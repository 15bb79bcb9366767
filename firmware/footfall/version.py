"""The one version number, for the firmware and the desktop tools."""

VERSION = "1.0.0"
