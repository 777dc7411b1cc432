"""What a comparison must own up to."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from modalcore.arrays import Ints
from modalcore.formatting import share
from modalcore.methods.data.sample import Sample
from modalcore.methods.data.serial import SERIAL_NOTE, looks_serial
from modalcore.methods.mode.estimate import ModeEstimate
from modalcore.methods.mode.region import FEW_ROWS, Region
from modalcore.notes import Note, without
from modalcore.wording import count, listed, plural

TOO_SMALL, FLAT, RIVALS = "too small", "flat", "rival peaks"

_MOST_NAMED, _FEW_VALUES = 8, 12
# With these codes, two groups' notes on one column say the same but for their figures.
_WITH_FIGURES = {
    *("constant-column", "spike", "few-values", "few-rows", "heaps-spread", "bandwidth-adjusted")
}


def caveat(region: Region | None) -> str | None:
    if region is None:
        return TOO_SMALL
    return FLAT if region.flat else RIVALS if len(region.rivals) else None


def caveat_notes(caveats: Mapping[Hashable, str], tested: int) -> Iterator[Note]:
    for kind, code in (TOO_SMALL, "few-rows"), (FLAT, "flat-top"), (RIVALS, "rival-peaks"):
        labels = [label for label in caveats if caveats[label] == kind]
        if not (many := len(labels)):
            continue
        has, its = plural(many, "has", "have"), plural(many, "its", "their")
        fault = {
            TOO_SMALL: f"{plural(many, 'is', 'are')} too small to place a mode (worth fewer than "
            f"{FEW_ROWS} rows), so the test leaves {plural(many, 'it', 'them')} out.",
            FLAT: f"{has} no clear peak, so {its} intervals span the whole flat top.",
            RIVALS: f"{has} rival peaks that are statistically as high as the mode, so {its} "
            "intervals span those too.",
        }[kind]
        yield Note(f"{_some(labels)} {fault}", code)
    if tested < 2:
        yield Note("Fewer than two groups are large enough, so nothing was tested.", "few-rows")


def loose_note(labels: Sequence[Hashable]) -> Note:
    ranges = plural(len(labels), "its range suggests", "their ranges suggest")
    return Note(
        f"In {_some(labels)} the density may be as high well to one side of the peak, so the "
        f"intervals are wider than {ranges}.",
        "rough-interval",
    )


def unlabelled_note(rows: int) -> Note:
    text = f"{count(rows, 'row')} with no label {plural(rows, 'was', 'were')} left out."
    return Note(text, "rows-left-out")


def emptied_note(labels: Sequence[Hashable]) -> Note:
    text = f"{_some(labels)} {plural(len(labels), 'has', 'have')} no usable rows."
    return Note(text, "rows-left-out")


def largest_note(name: str | None, labels: int, kept: int, fraction: float) -> Note:
    subject = "There are" if name is None else f"“{name}” has"
    return Note(
        f"{subject} {labels:,} different labels, so only the {kept} largest groups are compared. "
        f"They hold {share(fraction)} of the rows.",
        "rows-left-out",
        [name] if name else (),
    )


def column_notes(whole: Sample, largest: Ints, sized: bool) -> list[Note]:
    """On all the rows. `largest` are one group's, and `sized` says if a size was given."""
    notes = without(whole.input_notes, "serial-rows")
    # Rows that are sorted by group follow one another too, so look within a group.
    if not sized and whole.size == len(whole.values) and looks_serial(whole.values[largest]):
        notes.append(SERIAL_NOTE)
    return [*notes, *whole.adjustments, *_few_values(whole)]


def _few_values(whole: Sample) -> Iterator[Note]:
    for name, margin, step in zip(whole.names, whole.margins, whole.resolution, strict=True):
        if step and len(margin.values) <= _FEW_VALUES and not whole.classes:
            yield Note(
                f"“{name}” takes only {len(margin.values)} values. They are taken as rounded, so "
                "a mode can fall between them, and modes one step apart may not be told apart.",
                "few-values",
                [name],
            )


def combination_notes(whole: Sample, regions: Mapping[Hashable, Region]) -> Iterator[Note]:
    """Two slanted regions can lie apart although they overlap in each column by itself."""
    if whole.d != 2 or whole.boundaries.periodic.any():
        return
    turns = np.linspace(0, np.pi, 90, endpoint=False)
    directions = np.array([np.cos(turns), np.sin(turns)]) / whole.spread.scale[:, None]
    shadows = {
        label: np.quantile(whole.place(region.outline()) @ directions, [0, 1], axis=0)
        for label, region in regions.items()
        if not caveat(region)
    }
    for (a, first), (b, second) in combinations(shadows.items(), 2):
        apart = (first[0] > second[1]) | (second[0] > first[1])
        if apart.any() and not apart[[0, len(turns) // 2]].any():
            yield Note(
                f"The regions of {_some([a, b])} lie apart, but in neither column alone, which is "
                "what is tested. They may differ in a ratio or a difference of the two columns.",
                "joint-difference",
                whole.names,
            )
            return


def own_notes(
    estimates: Mapping[Hashable, ModeEstimate], regions: Mapping[Hashable, Region], said: list[Note]
) -> Iterator[Note]:
    """The tested groups' notes that are not `said` yet. Those alike but for figures come once."""
    heaped = {note.columns for note in said if note.code == "heaps-spread"}
    kinds: dict[Hashable, dict[Hashable, Note]] = {}
    for label, region in regions.items():
        for note in without([*estimates[label].notes, *region.notes], "flat-top", "rival-peaks"):
            if note not in said and not (note.code == "heaps-spread" and note.columns in heaped):
                kind = (note.code, note.columns) if note.code in _WITH_FIGURES else note
                kinds.setdefault(kind, {})[label] = note
    for owners in kinds.values():
        note = next(iter(owners.values()))
        same = [label for label in owners if owners[label] == note]
        alike = [label for label in owners if owners[label] != note]
        others = f" (and much the same in {_some(alike)})" if alike else ""
        text = f"In {_some(same)}{others}: {note[0].lower()}{note[1:]}"
        yield note if len(same) == len(estimates) else Note(text, note.code, note.columns)


def _some(labels: Sequence[Hashable]) -> str:
    shown = len(labels) if len(labels) <= _MOST_NAMED else _MOST_NAMED - 1
    names = [f"“{label}”" for label in labels[:shown]]
    return listed([*names, f"{len(labels) - shown:,} more"] if shown < len(labels) else names)
