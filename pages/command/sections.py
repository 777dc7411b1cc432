"""Each section of the report, as its page shows it before any control is touched."""

from argparse import Namespace
from typing import Any

import modalcore as mc
from modalcore.present.clusters.directions import suit_directions
from modalcore.present.clusters.figures import clusters_figure
from modalcore.present.clusters.presenter import ClustersFinding, clusters_picture, clusters_view
from modalcore.present.compare import presenter as comparison
from modalcore.present.compare.values import FEW_GROUPS, largest
from modalcore.present.dataset import Dataset
from modalcore.present.figures.axes import finish
from modalcore.present.figures.polar import polar_figure
from modalcore.present.mode.presenter import ModeFinding
from modalcore.present.regression.curves import CurvesFinding
from modalcore.present.regression.line import LineFinding, other_lines
from modalcore.present.report.section import Section
from modalcore.wording import count
from pages.parts.compare.finding import FIRST_GROUPS, analysis_of


def mode(dataset: Dataset, sample: mc.Sample, flags: Namespace) -> Section:
    settings = _settings(dataset, flags)
    estimate = mc.estimate_mode(sample, **settings)
    finding = ModeFinding(dataset, estimate, estimate.confidence_region(flags.level / 100))
    picture = finding.picture(finding.view(_shown(sample)))
    return finding.section(finding.analysis(settings, {}, {}), picture)


def clusters(dataset: Dataset, sample: mc.Sample, flags: Namespace) -> Section:
    settings = _settings(dataset, flags)
    found = mc.mode_clusters(sample, **settings)
    best = suit_directions(found, settings["bandwidth"])
    view = clusters_view(found, None if best else _shown(sample))
    peaks = mc.count_modes(sample) if sample.d == 1 else None
    finding, basins = ClustersFinding(dataset, found, peaks=peaks), sample.d <= 2 and not best
    figure = finish(clusters_figure(view, found, basins=basins), view.scales)
    shown = clusters_picture(view, found, figure, polar_figure(figure, view), basins=basins)
    return finding.section(finding.analysis(settings, {}, {}), shown + finding.tables())


def compare(dataset: Dataset, sample: mc.Sample, flags: Namespace) -> Section:
    settings, by = _settings(dataset, flags), dataset.frame[flags.by]
    most = FIRST_GROUPS if flags.max_groups is None else flags.max_groups
    options = settings | dataset.treatment.keywords(dataset.frame)
    result = mc.compare_modes(dataset.data, by, level=flags.level / 100, max_groups=most, **options)
    shown = [*comparison.groups_picture(result), comparison.groups_summary(result)]
    if len(result.regions) > 1:
        versus = largest(result) if len(result.regions) > FEW_GROUPS else None
        shown += [comparison.DIFFERENCES, *comparison.differences(result, versus)]
    return comparison.compare_section(dataset, analysis_of(result, settings, most, {}), shown)


def regression(dataset: Dataset, flags: Namespace) -> Section:
    """The last of the data's columns is the response."""
    *predictors, response = dataset.columns
    frame, keywords = dataset.frame, dataset.treatment.keywords(dataset.frame)
    x, y = frame[predictors], frame[[response]]
    rule = _rule(flags, 2 if flags.curved else 1, named=bool(flags.y))
    settings = {"kernel": flags.kernel, "order": flags.order}
    settings["bandwidth"] = mc.BandwidthRule(rule, flags.smoothing)
    if flags.curved:
        curves = CurvesFinding(dataset, mc.modal_curves(x, y, **settings, **keywords), flags.level)
        stop = curves.first_stop
        return curves.section(curves.analysis(settings, {}, stop), stop)
    fit = mc.modal_regression(x, y, **settings, **keywords)
    line = LineFinding(dataset, fit, fit.confidence_intervals(flags.level / 100), other_lines(fit))
    checks = [line.residuals_check(), line.path_check()]
    return line.section(line.analysis(settings, {}), line.picture(), checks)


BUILDERS = {"mode": mode, "compare": compare, "clusters": clusters}


def _shown(sample: mc.Sample) -> tuple[int, ...]:
    return (0, 1)[: sample.d]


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
