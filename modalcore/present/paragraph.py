"""The parts of a methods paragraph that all analyses share. It is plain text."""

import modalcore as mc
from modalcore.formatting import number
from modalcore.present.basis import conditions_in_words
from modalcore.present.dataset import Dataset
from modalcore.present.report.markup import as_plain
from modalcore.present.scales import scales_of
from modalcore.present.settings import treated
from modalcore.wording import count, listed, named

# A paragraph cites a work as "Parzen, 1962", and its title is then added at the end.
REFERENCES = {
    "Chen, Genovese, Tibshirani and Wasserman, 2016": "Nonparametric Modal Regression",
    "Dümbgen and Walther, 2008": "Multiscale Inference about a Density",
    "Einbeck and Tutz, 2006": "Modelling beyond Regression Functions",
    "Fukunaga and Hostetler, 1975": "The Estimation of the Gradient of a Density Function, with "
    "Applications in Pattern Recognition",
    "Parzen, 1962": "On Estimation of a Probability Density Function and Mode",
    "Schuster, 1985": "Incorporating Support Constraints into Nonparametric Estimators of "
    "Densities",
    "Silverman, 1986": "Density Estimation for Statistics and Data Analysis",
    "Tukey, 1949": "Comparing Individual Means in the Analysis of Variance",
    "Vedaldi and Soatto, 2008": "Quick Shift and Kernel Methods for Mode Seeking",
    "Yamasaki and Tanaka": "Optimal Kernel for Kernel-Based Modal Statistical Methods",
    "Yao and Li, 2014": "A New Regression Model: Modal Linear Regression",
}
_RULES = {
    "gradient": "by a plug-in rule for the density's gradient",
    "normal-scale": "by the normal-scale rule for the density's gradient",
    "silverman": "by Silverman's rule of thumb (Silverman, 1986)",
}
_SHAPES = {
    "round": ", and made equal in all columns",
    "covariance": ", and tilted by the columns' correlation",
}


def with_references(*sentences: str) -> str:
    """The sentences, the version, and the works that the sentences cite."""
    text = " ".join([*sentences, f"The analysis used modalcore {mc.__version__}."])
    cited = [f"{work}, “{title}”" for work, title in REFERENCES.items() if work in text]
    return (f"{text} References: {'; '.join(cited)}." if cited else text).replace("\u00a0", " ")


def data_in_words(dataset: Dataset, sample: mc.Sample) -> str:
    """The rows, their weights, and what was done to them before smoothing."""
    rows, names = len(sample.rows), sample.names
    columns = listed(f"“{scale.name}”{treated(scale)}" for scale in scales_of(sample))
    text = f"The data were {count(rows, 'row')} of {columns}"
    if dataset.conditions:
        text += f", where {as_plain(conditions_in_words(dataset))}"
    if left_out := sample.input_rows - rows:
        text += f", after leaving out {left_out:,} with a missing value or no weight"
    if sample.relative:
        text += ". They had relative weights"
    elif sample.counted > rows:
        text += f". Their counts add up to {count(sample.counted, 'observation')}"
    if sample.relative or round(sample.size) != round(sample.counted):
        text += f". The effective sample size was {sample.size:,.0f}"
    spread = {"Heaped values": sample.heaps, "Classes": sample.classes}
    for kind, positions in spread.items():
        if positions:
            where = named(names[j] for j in positions)
            text += f". {kind} of {where} were spread over the intervals that they stand for"
    if any(isinstance(axis.domain, mc.Bounded) for axis in sample.axes):
        text += ". Rows were reflected at the bounds (Schuster, 1985)"
    if inferred := [name for name, axis in zip(names, sample.axes, strict=True) if axis.inferred]:
        text += f". The bound of {named(inferred)} was inferred from the data"
    return f"{text}."


def smoothing_in_words(
    kernel: mc.Kernel, rule: mc.BandwidthRule | None, aim: str, widths: str
) -> str:
    """The kernel and its bandwidth. `aim` is that of the automatic rule, and `widths` gives h."""
    form = f"{kernel.form} " if kernel.d > 1 else ""
    text = f"The kernel was the {form}{kernel.family.title()} of order {kernel.order} "
    text += "(Yamasaki and Tanaka). The bandwidth was "
    if rule is None or not isinstance(rule.rule, str):
        text += "set by hand"
    else:
        text += f"chosen {_RULES.get(rule.rule) or f'from the data, {aim}'}"
    if rule and rule.multiple != 1:
        text += f", and multiplied by {rule.multiple:g}"
    if rule and kernel.d > 1:
        text += _SHAPES.get(rule.shape, "")
    whose = "the kernel's" if kernel.order == 2 else "the order-2 kernel's"
    deviation = number(kernel.standard_deviation)
    return f"{text}. It was h = {widths}, where {whose} standard deviation is {deviation} h."
