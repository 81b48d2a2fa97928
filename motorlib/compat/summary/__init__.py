"""The summary of notebook 00, for the presets and the paper's own settings.

`numbers` computes it, `answers` puts it in words and tables, and `drawing` has its figure.
"""

from .answers import Answers

__all__ = ["Answers"]
