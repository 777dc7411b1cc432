"""Monte Carlo studies: how far each kernel's estimate really falls from a known truth.

This package is internal. What stays compatible is the `modalcore study` command and its files.
"""

from modalcore.study.closeups import Cloud, Valleys, cloud_of, valleys_of
from modalcore.study.command import command_for
from modalcore.study.design import DIMENSIONS, ESTIMATORS, MULTIPLES, TRIALS, Design
from modalcore.study.paper import agreement
from modalcore.study.presets import PRESETS
from modalcore.study.problems import ORACLE, Problem
from modalcore.study.results import Results
from modalcore.study.running import estimate_seconds, finish, run_study
from modalcore.study.storage import read_study, study_bytes
from modalcore.study.summary import SIGNIFICANCE, summarise
