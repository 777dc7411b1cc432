"""The sentences that a result carries beside its numbers."""

from collections.abc import Iterable
from typing import Any, Literal

Weight = Literal["doubt", "record"]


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
        Whether it is a reason to doubt the answer, or only a record of what was done.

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
    weight: Weight

    def __new__(
        cls, text: str, code: str, columns: Iterable[str] = (), weight: Weight = "doubt"
    ) -> "Note":
        note = super().__new__(cls, text)
        note.code, note.columns, note.weight = code, tuple(columns), weight
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (str(self), self.code, self.columns, self.weight)


def without(notes: Iterable[str], *codes: str) -> list[str]:
    """The notes that have none of these codes."""
    return [note for note in notes if not (isinstance(note, Note) and note.code in codes)]
