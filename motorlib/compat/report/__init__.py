"""`Report`, which draws and shows all of version 0.3's notebook 09. Today's notebook does that."""

from .sections import Report

__all__ = ["Report"]
