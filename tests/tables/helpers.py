"""Tables read by pandas, and shorthand for reading text and checking the result."""

import pandas as pd

from modalcore import read_table
from modalcore.tables.examples import example_path

NAN = float("nan")
FAITHFUL = pd.read_csv(example_path("old_faithful"))
PENGUINS = pd.read_csv(example_path("penguins"))
RIVERS = pd.read_csv(example_path("rivers"))
TABLES = {"faithful": FAITHFUL, "penguins": PENGUINS, "rivers": RIVERS}


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def read(text, **options):
    return read_table(text.encode(), **options)


def said(table):
    return " ".join(table.notes)


def assert_holds(table, expected):
    pd.testing.assert_frame_equal(
        table.frame, pd.DataFrame(expected), check_dtype=False, rtol=0, atol=0
    )
