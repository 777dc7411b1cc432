"""The Mode page's sentences."""

import numpy as np

import modalcore as mc
from modalcore.arrays import Floats
from modalcore.formatting import confidence, number, share
from modalcore.present.dataset import Dataset
from modalcore.present.places import place, ranges, short_place, width
from modalcore.present.scales import widths
from modalcore.present.text import as_code
from modalcore.wording import count

GUIDE = (
    "The **mode** is where the values are most crowded: the highest peak of their **density**, "
    "which is a smoothed histogram. A long tail or a few far rows pull the mean, and to a lesser "
    "extent the median, but hardly move the mode. The shaded **confidence range** holds the "
    "places where the true peak could be, given the noise in these rows."
)

REGION_METHOD = (
    "runs from the peak to where the density slopes significantly down, by a test that uses a "
    "kernel and a bandwidth of its own."
)


def mode_in_words(sample: mc.Sample, mode: Floats, region: mc.Region | None) -> str:
    if region is None or not region.flat:
        sentence = f"The most typical value is {place(sample, mode)}."
    elif sample.d == 1:
        (stretch,) = ranges(sample, region, "from **{}** to **{}**")
        sentence = f"There is **no clear peak**: {as_code(sample.names[0])} is about equally "
        sentence += f"common {stretch}."
    else:
        sentence = "There is **no clear peak**: the density is flat on top."
    if sample.d == 1:
        sentence += (
            f" The median is {short_place(sample, sample.median)}"
            f" and the mean {short_place(sample, sample.mean)}."
        )
    return sentence


def region_in_words(sample: mc.Sample, region: mc.Region) -> str:
    d, between = sample.d, ranges(sample, region, "between {} and {}")
    if d == 1:
        within = "lies somewhere in that range" if region.flat else f"lies {between[0]}"
    elif d == 2:
        within = f"has {as_code(sample.names[0])} {between[0]}, "
        within += f"and {as_code(sample.names[1])} {between[1]}"
    else:
        within = "lies within the ranges in the table below"
    subject = "this peak" if len(region.rivals) else "the true mode"
    sentence = f"With {confidence(region.level)} confidence, {subject} {within}."
    if len(region.rivals) == 1 and d <= 3:
        rival = short_place(sample, region.rivals[0])
        sentence += f" :orange[**The peak at {rival} may be as high.**]"
    elif len(region.rivals):
        sentence += f" :orange[**{count(len(region.rivals), 'other peak')} may be as high.**]"
    return sentence


def preview_in_words(preview: mc.Preview) -> str:
    """Stands in for `region_in_words` while the slider moves."""
    modes, h = preview.modes, width(preview.sample, 0, widths(preview)[0])
    peaks = ("" if modes.complete else "at least ") + count(len(modes.heights), "peak")
    return f"With h = {h} the estimate has **{peaks}**."


def miss_in_words(density: mc.Density | mc.Preview, mode: Floats, true_mode: Floats) -> str:
    miss = number(float(np.linalg.norm(mode - true_mode)))
    h = width(density.sample, 0, widths(density)[0])
    return f"The estimate is **{miss}** away from the true mode, with h = {h}."


def verdict(mode: mc.ModeEstimate, region: mc.Region | None) -> tuple[str, str | None]:
    """Whether the marked peak is surely the estimate's highest, and any help on that."""
    if region is not None and region.flat:
        return (
            "On a flat top, chance decides which point is highest, so none is marked. "
            "Smoothing rounds off the curve's shoulders.",
            None,
        )
    if mode.certified:
        return (
            ":green-badge[:material/verified: Certified] No point has a higher estimated density.",
            "A bound proves that no point is higher by more than one part in a million.",
        )
    return (
        ":gray-badge[Not certified] The highest peak that many climbs found.",
        "A proof needs up to three columns and a radial Biweight, Epanechnikov or Gaussian kernel.",
    )


def typical_row(dataset: Dataset, typical: mc.InSampleMode) -> str:
    return f"The most typical row is **row {dataset.frame.index[typical.index] + 1:,}**"


def row_in_words(dataset: Dataset, sample: mc.Sample, typical: mc.InSampleMode) -> str:
    sentence = "Of all rows, this one has the highest density."
    if (weights := dataset.treatment.weights) is not None:
        part = sample.weights[np.searchsorted(sample.rows, typical.index)] / sample.size
        sentence += f" It holds {share(part)} of the total of {as_code(weights)}."
        if part < sample.weights.max() / sample.size:
            sentence += " Another row holds more, but lies where the data is thinner."
    equals = np.count_nonzero((sample.values == typical.location).all(axis=1))
    if equals > 1:
        sentence += f" It is the first of {equals:,} that are equal in the chosen columns."
    return sentence
