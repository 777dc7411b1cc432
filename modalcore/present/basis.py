"""The sentence that says which rows an answer rests on."""

from modalcore.present.dataset import Dataset
from modalcore.present.text import as_code
from modalcore.present.treatment import COUNTS
from modalcore.tables import filter_in_words
from modalcore.wording import count

_LONGEST_NAME = 60


def basis_in_words(dataset: Dataset, rows: int) -> str:
    """Markdown, for an answer that used this many of the data's rows."""
    total, treatment = len(dataset.whole.frame), dataset.treatment
    sentence = f"Based on {f'{rows:,} of ' if rows < total else ''}{count(total, 'row')}"
    if dataset.conditions:
        sentence += f", where {conditions_in_words(dataset)}"
    if treatment.weights is not None:
        kind = "counts" if treatment.weighting_of(dataset.frame) == COUNTS else "relative weights"
        sentence += f", with {_short(treatment.weights)} as {kind}"
    return f"{sentence}."


def conditions_in_words(dataset: Dataset) -> str:
    return filter_in_words(dataset.conditions, _short)


def _short(text: str) -> str:
    return as_code(text if len(text) <= _LONGEST_NAME else f"{text[:_LONGEST_NAME]}…")
