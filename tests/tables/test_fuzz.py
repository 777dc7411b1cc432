"""Whatever the bytes, the reader gives a sound table or raises InputError, and nothing else."""

import random

import pandas as pd
import pytest

from benchmarks.mutations import FORMATS, mutation, originals, outcome
from modalcore import InputError, read_table
from modalcore.tables.examples import example_path
from tests.notes import undocumented

PENGUINS = pd.read_csv(example_path("penguins")).head(12)
CELLS = [
    *["1", "2", "0", "-3.5", "3,6", "1,234", "1.234", "1 234,5", "007", "1e400", "inf", "9" * 30],
    *["$5", "12%", "(4)", "−1", "5 kg", "1e", ".", ",", "1.", "٣", "²", "1..2", "-999", "1D+3"],
    *["", "", "NA", "-", "x", "x", "id", "year", "Total", "Mean", "# note", "#N/A", "(m)", "é"],
    *["2024-01-02", "2024-13-45", "1/2/2024", "31.12.9999", "20240102", "9:30", "3 May", '"', '"a'],
    *["----", "sep=;", "a b", '""', "\t", "\r", "\x1a", "\x0b", "\u2028", "\ufeff", "```"],
    *["0-9", "10-19", "20+", "<0", "[1, 2)", "count", "4:06:07", "25:00", "1h 5m", "2 ± 1", "1 PM"],
    *["2024-01-02T10:00Z", "2024-01-02 10:00+25:00", "0930", "time", "-1 days +23:00:00"],
]
OPTIONS = {
    "header_row": [0, 1, 2, 5],
    "separator": [",", ";", "\t", " ", "", "|"],
    "decimal": [".", ","],
    "encoding": ["utf-8", "utf-16", "cp1252", "cp932"],
}


def made_up(rng):
    """Rows that mostly keep to each column's few cells, so that many pass for tables."""
    separator = rng.choice([",", ";", "\t", " ", "   ", "|"])
    columns = [rng.sample(CELLS, rng.randint(1, 3)) for _ in range(rng.randint(1, 4))]
    rows = [
        [rng.choice(cells) for cells in columns]
        if rng.random() < 0.75
        else rng.choices(CELLS, k=rng.randint(0, 5))
        for _ in range(rng.randint(0, 12))
    ]
    text = "\n".join(map(separator.join, rows)) + rng.choice(["", "\n"])
    return text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), errors="replace")


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(content))
        insert = rng.choice([rng.randbytes(1), rng.choice(CELLS).encode(), b"\n"])
        content[place : place + rng.choice([0, 1, 1, len(insert), 20])] = insert
    return bytes(content[: rng.choice([None, None, rng.randrange(len(content))])])


def check(content, **options):
    """Whether it was read."""
    try:
        table = read_table(content, **options)
    except InputError:
        return False
    assert len(table.frame) > 0
    assert [column.name for column in table.columns] == table.frame.columns.tolist()
    assert table.frame.columns.is_unique
    assert set(table.measurements) <= set(table.analysable_columns)
    assert table.count_column not in table.measurements
    assert all(note.endswith(".") for note in table.notes) and not undocumented(table.notes)
    return True


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_made_up_and_damaged_text():
    rng = random.Random(1)
    clean = PENGUINS.to_csv(index=False).encode()
    outcomes = []
    for _ in range(600):
        content = rng.choice([made_up(rng), made_up(rng), damaged(rng, clean), rng.randbytes(40)])
        options = {
            name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.1
        }
        outcomes.append(check(content, **options))
    assert 100 < sum(outcomes) < 590


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.slow
def test_the_files_that_are_mutated_are_valid(kind):
    assert {len(read_table(content).frame) for content in originals(kind)} <= {3, 12}


@pytest.mark.slow
def test_the_first_seeded_mutations():
    """`python -m benchmarks.mutations` runs all 10,000."""
    outcomes = {(kind, outcome(content)) for kind, content in map(mutation, range(75))}
    assert outcomes == {(kind, end) for kind in FORMATS for end in ("table", "InputError")}


def test_random_bytes_that_begin_as_an_xls_file_does():
    rng = random.Random(2)
    for _ in range(3):
        assert not check(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + rng.randbytes(2000))
