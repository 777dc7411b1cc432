"""Tables read by pandas, and shorthand for reading text and checking the result."""

import pandas as pd

from modalcore import read_table
from modalcore.frames import TEXT
from modalcore.tables.examples import example_path
from tests.notes import undocumented


def read_by_pandas(path, **options):
    """A CSV file, in the types that pandas 3 gives it."""
    frame = pd.read_csv(path, **options)
    types = {"object": TEXT, "datetime64[ns]": "datetime64[us]"}
    return frame.astype({key: types.get(str(kind), kind) for key, kind in frame.dtypes.items()})


NAN = float("nan")
FAITHFUL = read_by_pandas(example_path("old_faithful"))
PENGUINS = read_by_pandas(example_path("penguins"))
RIVERS = read_by_pandas(example_path("rivers"))
TABLES = {"faithful": FAITHFUL, "penguins": PENGUINS, "rivers": RIVERS}


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def read(text, **options):
    table = read_table(text.encode(), **options)
    assert not undocumented(table.notes)
    return table


def said(table):
    """The notes' words, for tests of the rows, cells and readings that they quote."""
    assert not undocumented(table.notes)
    return " ".join(table.notes)


def assert_holds(table, expected):
    pd.testing.assert_frame_equal(
        table.frame, pd.DataFrame(expected), check_dtype=False, rtol=0, atol=0
    )
