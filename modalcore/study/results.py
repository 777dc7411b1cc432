"""The trials of a study that have ended so far."""

from collections import Counter
from collections.abc import Iterator
from heapq import merge
from typing import NamedTuple

import numpy as np

import modalcore
from modalcore.arrays import Floats
from modalcore.study.design import Design


class StudyTrial(NamedTuple):
    """One sample, which every kernel of the study is fitted to."""

    d: int
    n: int
    number: int


class Results:
    """A design and its finished trials. One thread may read while another adds."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._fits: dict[tuple[int, int], dict[int, Floats]] = {
            (d, n): {} for d in design.dimensions for n in design.sizes
        }
        self._versions: dict[StudyTrial, str] = {}

    def add(self, trial: StudyTrial, fits: Floats, version: str | None = None) -> None:
        """`fits` has one row a kernel. `version` is the modalcore that ran it, if not this one."""
        self._versions[trial] = version or modalcore.__version__
        self._fits[trial.d, trial.n][trial.number] = fits

    def ended(self, d: int, n: int) -> dict[StudyTrial, Floats]:
        """In an order that does not depend on which worker ran what."""
        fits = self._fits[d, n].copy()
        return {StudyTrial(d, n, number): fits[number] for number in sorted(fits)}

    def version_of(self, trial: StudyTrial) -> str:
        return self._versions[trial]

    def versions(self, d: int, n: int) -> Counter[str]:
        """How many of these trials each version of modalcore ran."""
        return Counter(map(self.version_of, self.ended(d, n)))

    def __iter__(self) -> Iterator[tuple[StudyTrial, Floats]]:
        for d, n in self._fits:
            yield from self.ended(d, n).items()

    def fits(self, d: int, n: int) -> Floats:
        """A (trials, kernels, values) array."""
        shape = -1, len(self.design.kernels(d)), self.design.problem(d).width
        return np.array(list(self.ended(d, n).values())).reshape(shape)

    @property
    def done(self) -> int:
        return sum(map(len, self._fits.values()))

    @property
    def complete(self) -> bool:
        return self.done == self.design.total_trials

    def pending(self) -> Iterator[StudyTrial]:
        """The trials still to run, ordered so that all cells fill at the same pace."""
        design = self.design

        def missing(d: int, n: int, count: int) -> Iterator[tuple[float, int, int, int]]:
            return ((k / count, n, d, k) for k in range(count) if k not in self._fits[d, n])

        queues = [
            missing(d, n, count) for d in design.dimensions for n, count in design.plan.items()
        ]
        return (StudyTrial(d, n, number) for _, n, d, number in merge(*queues))
