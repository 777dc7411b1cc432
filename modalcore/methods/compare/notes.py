"""What a comparison must own up to."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from modalcore.methods.mode.estimate import ModeEstimate
from modalcore.methods.mode.plateau import FLAT_NOTE
from modalcore.methods.mode.region import FEW_ROWS, Region
from modalcore.methods.mode.rivals import RIVAL_NOTES
from modalcore.wording import count, listed, plural

TOO_SMALL, FLAT, RIVALS = "too small", "flat", "rival peaks"

_MOST_NAMED, _MOST_OWN_NOTES = 8, 3


def caveat(region: Region | None) -> str | None:
    if region is None:
        return TOO_SMALL
    return FLAT if region.flat else RIVALS if len(region.rivals) else None


def caveat_notes(caveats: Mapping[Hashable, str], tested: int) -> Iterator[str]:
    for kind in (TOO_SMALL, FLAT, RIVALS):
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
        yield f"{_some(labels)} {fault}"
    if tested < 2:
        yield "Fewer than two groups are large enough, so nothing was tested."


def unlabelled_note(rows: int) -> str:
    return f"{count(rows, 'row')} with no label {plural(rows, 'was', 'were')} left out."


def emptied_note(labels: Sequence[Hashable]) -> str:
    return f"{_some(labels)} {plural(len(labels), 'has', 'have')} no usable rows."


def largest_note(name: str | None, labels: int, kept: int, share: float) -> str:
    subject = "There are" if name is None else f"“{name}” has"
    part = f"{share:.0%}" if 0.01 <= share <= 0.99 else "under 1%" if share < 0.5 else "over 99%"
    return (
        f"{subject} {labels:,} different labels, so only the {kept} largest groups are compared. "
        f"They hold {part} of the rows."
    )


def own_notes(
    estimates: Mapping[Hashable, ModeEstimate],
    regions: Mapping[Hashable, Region],
    said: Iterable[str],
) -> Iterator[str]:
    """The tested groups' notes that are not `said` yet, each once, the commonest first."""
    known, owners = {*said, FLAT_NOTE, *RIVAL_NOTES}, dict[str, list[Hashable]]()
    for label, region in regions.items():
        for note in dict.fromkeys([*estimates[label].notes, *region.notes]):
            if note not in known:
                owners.setdefault(note, []).append(label)
    notes = sorted(owners, key=lambda note: -len(owners[note]))
    for note in notes[:_MOST_OWN_NOTES]:
        everyone = len(owners[note]) == len(estimates)
        yield note if everyone else f"In {_some(owners[note])}: {note[0].lower()}{note[1:]}"
    if rest := {label: None for note in notes[_MOST_OWN_NOTES:] for label in owners[note]}:
        yield f"There are further notes on {_some(list(rest))}: see each group's own estimate."


def _some(labels: Sequence[Hashable]) -> str:
    shown = len(labels) if len(labels) <= _MOST_NAMED else _MOST_NAMED - 1
    names = [f"“{label}”" for label in labels[:shown]]
    return listed([*names, f"{len(labels) - shown:,} more"] if shown < len(labels) else names)
