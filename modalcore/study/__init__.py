"""Monte Carlo studies: how far each kernel's estimate really falls from a known truth.

This package is internal. What stays compatible is the `modalcore study` command and its files.
"""

from modalcore.study.design import Design
from modalcore.study.running import run_study
from modalcore.study.storage import read_study
from modalcore.study.summary import summarise

__all__ = ["Design", "read_study", "run_study", "summarise"]
