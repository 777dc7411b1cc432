"""Whether groups have the same mode, and by how much they differ."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, Ints
from modalcore.engine.work import part, report
from modalcore.errors import InputError
from modalcore.methods.bandwidth.rules import Bandwidth
from modalcore.methods.compare import notes as wording
from modalcore.methods.compare.differences import differences_table
from modalcore.methods.compare.groups import group_sample
from modalcore.methods.compare.labels import Labels, require_one_each, split_off_labels
from modalcore.methods.compare.ranges import is_loose, nested_ranges
from modalcore.methods.data.preparing import Data, SampleSize, prepare
from modalcore.methods.data.sample import Sample
from modalcore.methods.mode.estimate import ModeEstimate, estimate_mode
from modalcore.methods.mode.region import FEW_ROWS, Region, checked_level
from modalcore.notes import Note
from modalcore.results import Analysis

_STAGE = "Finding each group's mode"
_MOST_GROUPS = 200  # They make 19,900 pairs.


@dataclass(frozen=True, eq=False, repr=False)
class ModeComparison(Analysis):
    """The modes of several groups and their differences, as `compare_modes` gives them.

    Attributes
    ----------
    p_value : float
        For "all the modes are equal". It is below 1 − `level` just when some interval leaves out
        0. It is 1 if nothing could be tested, and never goes below about 1e-9.
    differences : pandas.DataFrame
        A row for each pair of groups and each `column`: the mode of `group` less that of `versus`
        as `difference`, its interval from `lower` to `upper`, a `p_value`, and whether the pair
        `differs`. All allow for the number of comparisons. They are in the data's units: for times,
        durations, and round a circle, the short way. A pair with a group that is too small has an
        infinite interval and no p-value.
    estimates : dict
        Each label's `ModeEstimate`. Its `kde.sample` has the group's rows, median and mean.
    regions : dict
        The `Region` of each group that is large enough to test.
    caveats : dict
        "too small", "flat" or "rival peaks", for each group that has no one clear mode.
    bandwidth : dict
        Each label's bandwidth. Passing it back reproduces the result.
    groups : tuple
        The labels: in a categorical's order, and otherwise sorted.
    ordered : bool
        Whether that order means something, as for numbers, dates and ordered categoricals.
    by : str or None
        The name of the column of labels.
    sample : Sample
        All the usable rows, whatever their label.
    level : float
    names : tuple of str
    notes : tuple of Note

    Examples
    --------
    >>> import modalcore as mc
    >>> penguins = mc.read_example("penguins").frame
    >>> c = mc.compare_modes(penguins["body_mass_g"], penguins["species"])
    >>> c.to_frame()[["group", "rows", "mode", "lower", "upper", "mean"]].round()
           group  rows    mode   lower   upper    mean
    0     Adelie   151  3611.0  3382.0  3829.0  3701.0
    1  Chinstrap    68  3674.0  3429.0  3935.0  3733.0
    2     Gentoo   123  5035.0  4691.0  5614.0  5076.0
    """

    p_value: float
    differences: pd.DataFrame
    estimates: dict[Hashable, ModeEstimate]
    regions: dict[Hashable, Region]
    caveats: dict[Hashable, str]
    ordered: bool
    by: str | None
    sample: Sample
    level: float
    notes: tuple[Note, ...]
    _presenter = "compare.presenter.ComparisonPresenter"
    _shown = ("names", "groups", "p_value")

    @property
    def names(self) -> tuple[str, ...]:
        return self.sample.names

    @property
    def groups(self) -> tuple[Hashable, ...]:
        return tuple(self.estimates)

    @property
    def bandwidth(self) -> dict[Hashable, Floats]:
        return {label: estimate.bandwidth for label, estimate in self.estimates.items()}

    def to_frame(self) -> pd.DataFrame:
        """A row for each group and column: its size, mode, region, median, mean and caveat."""
        samples = [estimate.kde.sample for estimate in self.estimates.values()]
        regions, gap = list(map(self.regions.get, self.groups)), np.full(self.sample.d, np.nan)
        points = {
            "mode": [estimate.location for estimate in self.estimates.values()],
            "lower": [region.lower if region else gap for region in regions],
            "upper": [region.upper if region else gap for region in regions],
            "median": [sample.median for sample in samples],
            "mean": [sample.mean for sample in samples],
        }
        frames = [
            pd.DataFrame(
                {
                    "group": pd.Series(self.groups),
                    "column": self.names[j],
                    "rows": [len(sample.rows) for sample in samples],
                    "size": [sample.size for sample in samples],
                    **{key: axis.typed(np.array(each)[:, j]) for key, each in points.items()},
                    "caveat": [self.caveats.get(label, "") for label in self.groups],
                }
            )
            for j, axis in enumerate(self.sample.axes)
        ]
        return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)


def compare_modes(
    data: Data,
    by: Any,
    *,
    level: float = 0.95,
    max_groups: int = 20,
    kernel: str = "biweight",
    order: int = 2,
    form: str = "radial",
    bandwidth: Bandwidth | Mapping[Any, Bandwidth] = "auto",
    weights: ArrayLike | None = None,
    domain: Any = None,
    sample_size: SampleSize = None,
    adjust: bool = True,
) -> ModeComparison:
    """Test whether groups have the same most typical value, and say by how much they differ.

    Parameters
    ----------
    data, kernel, order, form, weights, domain, adjust
        As for `kde`. Heaps and boundaries that the whole column shows apply to every group.
    by : array of shape (n,), or the name of a column of `data`
        One label for each row. Rows with a missing label are left out, with a note.
    level : float, default 0.95
        The confidence that all the differences' intervals hold at once, and each region's own.
    max_groups : int, default 20
        Of more groups than this, only the largest are compared, with a note. At most 200.
    bandwidth : as for `kde`, or a dict with one for each label, default "auto"
        A rule is applied to each group by itself.
    sample_size : number or "serial", optional
        A number is the effective size of all the rows. "serial" is measured within each group.

    Returns
    -------
    ModeComparison

    Notes
    -----
    The groups must be independent, but may differ in size, spread and shape. The intervals combine
    the groups' confidence regions, and so allow for each estimate's bias. They allow for more on a
    skewed peak's steep side, in case it has a corner. They span a flat top or rival peaks, and a
    group whose effective size is under 20 is not tested. A poor kernel or bandwidth can only widen
    them. With several columns, each coordinate of the joint mode is compared.

    References
    ----------
    .. [1] Tukey (1949), "Comparing Individual Means in the Analysis of Variance".

    Examples
    --------
    >>> import modalcore as mc
    >>> penguins = mc.read_example("penguins").frame
    >>> c = mc.compare_modes(penguins[["body_mass_g", "species"]], by="species")
    >>> c.p_value < 0.001
    True
    >>> c.differences[["group", "versus", "difference", "differs"]].round()
           group     versus  difference  differs
    0  Chinstrap     Adelie        63.0    False
    1     Gentoo     Adelie      1424.0     True
    2     Gentoo  Chinstrap      1362.0     True
    """
    level = checked_level(level)
    data, labels = split_off_labels(data, by)
    serial = isinstance(sample_size, str) and sample_size == "serial"
    size = None if serial else sample_size
    whole = prepare(data, weights, domain=domain, sample_size=size, adjust=adjust)
    require_one_each(labels, whole)
    members, notes = _largest_groups(whole, labels, max_groups)

    estimates, regions, ranges = {}, {}, {}
    for k, (label, rows) in enumerate(members.items()):
        report(_STAGE, k / len(members))
        with part(_STAGE, k / len(members), (k + 1) / len(members)):
            sample, h = group_sample(whole, rows, serial), _bandwidth_of(label, bandwidth)
            estimate = estimate_mode(sample, kernel=kernel, order=order, form=form, bandwidth=h)
            estimates[label] = estimate
            if round(sample.size, 6) >= FEW_ROWS:
                regions[label] = estimate.confidence_region(level)
                ranges[label] = nested_ranges(estimate, regions[label])
            if sample.boundaries.bounded.any():  # A copy frees the stored reflections.
                estimates[label] = estimate = replace(estimate, kde=replace(estimate.kde))
    differences = differences_table(whole, estimates, ranges, level)
    caveats = {label: c for label in estimates if (c := wording.caveat(regions.get(label)))}
    p_value = float(differences["p_value"].fillna(1.0).min())

    shared = wording.column_notes(whole, max(members.values(), key=len), sample_size is not None)
    notes += wording.caveat_notes(caveats, len(regions))
    clear = [label for label in regions if label not in caveats]
    if loose := [g for g in clear if is_loose(ranges[g], estimates[g], regions[g])]:
        notes.append(wording.loose_note(loose))
    notes += wording.combination_notes(whole, regions) if p_value >= 1 - level else ()
    notes += [*shared, *wording.own_notes(estimates, regions, shared)]
    about = labels.ordered, labels.name, whole, level, tuple(notes)
    return ModeComparison(p_value, differences, estimates, regions, caveats, *about)


def _largest_groups(
    whole: Sample, labels: Labels, most: int
) -> tuple[dict[Hashable, Ints], list[Note]]:
    """The positions in `whole.values` of each group's rows, and notes on the rows left out."""
    if isinstance(most, bool) or not isinstance(most, Integral) or not 2 <= most <= _MOST_GROUPS:
        raise InputError(
            f"max_groups must be a whole number from 2 to {_MOST_GROUPS}, not {most!r}."
        )
    codes, known = labels.codes[whole.rows], len(labels.labels)
    counts = np.ones(len(codes)) if whole.relative else whole.weights
    sizes = np.bincount(codes + 1, counts, known + 1)[1:]
    present = np.flatnonzero(sizes)
    if len(present) < 2:
        subject = "label" if labels.name is None else f"“{labels.name}”"
        fault = f"No usable row has a {subject}"
        if len(present):
            fault = f"Every usable row has the same {subject}, “{labels.labels[present[0]]}”"
        raise InputError(f"{fault}, so there is nothing to compare. Give two groups or more.")
    kept, notes = np.sort(present[np.argsort(-sizes[present], kind="stable")[:most]]), []
    if len(kept) < len(present):
        share = sizes[kept].sum() / sizes.sum()
        notes.append(wording.largest_note(labels.name, len(present), len(kept), share))
    if unlabelled := int(np.count_nonzero(codes < 0)):
        notes.append(wording.unlabelled_note(unlabelled))
    emptied = (np.bincount(labels.codes + 1, minlength=known + 1)[1:] > 0) & (sizes == 0)
    if emptied.any() and len(kept) == len(present):
        notes.append(wording.emptied_note([labels.labels[k] for k in np.flatnonzero(emptied)]))
    return {labels.labels[k]: np.flatnonzero(codes == k) for k in kept}, notes


def _bandwidth_of(label: Hashable, bandwidth: Bandwidth | Mapping[Any, Bandwidth]) -> Bandwidth:
    """A record or a script has the labels as text, so that is accepted too."""
    if not isinstance(bandwidth, Mapping):
        return bandwidth
    for key in (label, str(label)):
        if key in bandwidth:
            return bandwidth[key]
    raise InputError(f"There is no bandwidth for “{label}”. Give one for each group, or a rule.")
