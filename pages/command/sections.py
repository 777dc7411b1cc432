"""Each section of the report, as its page shows it before any control is touched."""

from argparse import Namespace
from typing import Any

import modalcore as mc
from modalcore.present.clusters.presenter import ClustersPresenter
from modalcore.present.compare.groupings import FIRST_GROUPS
from modalcore.present.compare.presenter import ComparisonPresenter
from modalcore.present.dataset import Dataset
from modalcore.present.mode.presenter import ModePresenter
from modalcore.present.presenter import Presenter
from modalcore.results import presenter_class
from modalcore.wording import count


def mode(dataset: Dataset, sample: mc.Sample, flags: Namespace) -> Presenter:
    estimate = mc.estimate_mode(sample, **_settings(dataset, flags))
    return ModePresenter.of(estimate, dataset, level=flags.level / 100)


def clusters(dataset: Dataset, sample: mc.Sample, flags: Namespace) -> Presenter:
    return ClustersPresenter.of(mc.mode_clusters(sample, **_settings(dataset, flags)), dataset)


def compare(dataset: Dataset, sample: mc.Sample, flags: Namespace) -> Presenter:
    settings, by = _settings(dataset, flags), dataset.frame[flags.by]
    most = FIRST_GROUPS if flags.max_groups is None else flags.max_groups
    options = settings | dataset.treatment.keywords(dataset.frame)
    result = mc.compare_modes(dataset.data, by, level=flags.level / 100, max_groups=most, **options)
    return ComparisonPresenter.of(result, dataset, max_groups=most)


def regression(dataset: Dataset, flags: Namespace) -> Presenter:
    """The last of the data's columns is the response."""
    *predictors, response = dataset.columns
    frame, keywords = dataset.frame, dataset.treatment.keywords(dataset.frame)
    x, y = frame[predictors], frame[[response]]
    rule = _rule(flags, 2 if flags.curved else 1, named=bool(flags.y))
    settings = {"kernel": flags.kernel, "order": flags.order}
    settings["bandwidth"] = mc.BandwidthRule(rule, flags.smoothing)
    method = mc.modal_curves if flags.curved else mc.modal_regression
    fit = method(x, y, **settings, **keywords)
    return presenter_class(fit).of(fit, dataset, level=flags.level / 100)


BUILDERS = {"mode": mode, "compare": compare, "clusters": clusters}


def _settings(dataset: Dataset, flags: Namespace) -> dict[str, Any]:
    rule = mc.BandwidthRule(
        _rule(flags, len(dataset.columns), bool(flags.columns)), flags.smoothing
    )
    return {"kernel": flags.kernel, "order": flags.order, "form": "radial", "bandwidth": rule}


def _rule(flags: Namespace, d: int, named: bool) -> str | tuple[float, ...]:
    try:
        widths = tuple(map(float, flags.bandwidth))
    except ValueError:
        return " ".join(flags.bandwidth)
    if not named:
        raise mc.InputError("A bandwidth is in a column's units, so name it with --columns or --y.")
    if len(widths) != d:
        raise mc.InputError(f"--bandwidth needs {count(d, 'number')}: one for each column.")
    return widths
