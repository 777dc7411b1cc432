"""The sentences that a result carries beside its numbers."""

from collections.abc import Iterable
from typing import Any, Literal

# Notes with these codes only record what was done. Every other is a reason for doubt.
_RECORDS = {
    *("rows-left-out", "columns-left-out", "class-ends", "effective-size", "heaps-spread"),
    *("boundary-at-zero", "bandwidth-adjusted", "quick-shift", "other-scales", "file-layout"),
    *("values-converted", "study-scope", "other-version"),
}


class Note(str):
    """A sentence about a result, with what a program needs in order to act on it.

    Its words may change between releases. Its code does not.

    Attributes
    ----------
    code : str
        What it is about, such as "flat-top". docs/api.md lists the codes.
    columns : tuple of str
        The names of the columns that it concerns. It is empty if it concerns no one column.
    weight : {"doubt", "record"}
        Whether it is a reason to doubt the answer, or only a record of what was done. The code
        decides this.

    Examples
    --------
    >>> import modalcore as mc
    >>> import numpy as np
    >>> (note,) = mc.estimate_mode(np.random.default_rng(0).uniform(1, 2, 2000)).notes
    >>> note.code, note.weight
    ('flat-top', 'doubt')
    """

    code: str
    columns: tuple[str, ...]

    def __new__(cls, text: str, code: str, columns: Iterable[str] = ()) -> "Note":
        note = super().__new__(cls, text)
        note.code, note.columns = code, tuple(map(str, columns))
        return note

    @property
    def weight(self) -> Literal["doubt", "record"]:
        return "record" if self.code in _RECORDS else "doubt"

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (str(self), self.code, self.columns)


def without(notes: Iterable[Note], *codes: str) -> list[Note]:
    """The notes that have none of these codes."""
    return [note for note in notes if note.code not in codes]
