"""Whatever Python's csv module writes is read back, and a stray quotation mark is not."""

import csv
import io
import random
from pathlib import Path

import pandas as pd
import pytest

from modalcore import InputError
from tests.tables.helpers import assert_holds, read, said

PIECES = [
    *",;|\t \"'\\\n\r#%=",
    *["\r\n", ",\n", ";\n", "\t\n", "\n\n", '""', '","', '"\n"', ", ", "\n# ", "  ", "\u2028"],
    *["ab", "Cd", "é", "长", "then again", "12", "3.5", ",7\n", "2024-05-03"],
]
QUOTING = [getattr(csv, name) for name in sorted(dir(csv)) if name.startswith("QUOTE_")]
STYLES = {
    "excel": {"dialect": "excel"},
    "excel-tab": {"dialect": "excel-tab"},
    "unix": {"dialect": "unix"},
    "semicolons": {"delimiter": ";"},
    "bars": {"delimiter": "|"},
    "backslashes": {"escapechar": "\\", "doublequote": False},
    "single quotes": {"quotechar": "'"},
}


def awkward(rng):
    """It holds a word, so that it is neither a number nor a gap, and begins no comment."""
    pieces = rng.choices(PIECES, k=rng.randint(0, 5))
    pieces.insert(rng.randint(0, len(pieces)), "word")
    text = "".join(pieces)
    return f"a{text}" if text.strip().startswith(("#", "%")) else text


def written(rng, style):
    """A table's text, and its columns as the reader tidies them."""
    count, share = rng.choice([3, 8, 30, 150]), rng.choice([0.05, 0.3, 1])
    kinds = rng.sample(["x", "y", "label", "remark"], rng.randint(1, 4))
    kinds += [] if {"x", "y"} & {*kinds} else ["x"]
    columns = {}
    for kind in kinds:
        name = kind + (awkward(rng) if rng.random() < share / 3 else "")
        if kind in ("x", "y"):
            columns[name] = [round(rng.gauss(0, 50), 2) for _ in range(count)]
        else:
            columns[name] = [awkward(rng) if rng.random() < share else "ok" for _ in range(count)]
    options = STYLES[style] | {"lineterminator": rng.choice(["\r\n", "\n", "\r"])}
    options["quoting"] = rng.choice(QUOTING)
    if options["quoting"] == csv.QUOTE_NONE:
        options = options | {"escapechar": "\\", "quotechar": '"'}
    # Without a cell that needs them, other ways to quote cannot be told from the cells' own text.
    if "escapechar" in options or "quotechar" in options:
        columns["proof"] = ['a,;|\t"b'] * count
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if options["lineterminator"] != "\r\n":  # Before 3.13, the writer leaves other breaks bare.
        rows = [[with_breaks(cell, options["lineterminator"]) for cell in row] for row in rows]
    file = io.StringIO()
    csv.writer(file, **options).writerows(rows)
    # Each character of an escaped \r\n is a line break of its own.
    windows = "\n\n" if options["quoting"] == csv.QUOTE_NONE else "\n"
    return file.getvalue(), {
        " ".join(name.split()): [tidy(cell, windows) for cell in cells]
        for name, *cells in zip(*rows, strict=True)
    }


def with_breaks(cell, ending):
    return cell.replace("\r", ending).replace("\n", ending) if isinstance(cell, str) else cell


def tidy(cell, windows):
    if not isinstance(cell, str):
        return cell
    return cell.replace("\r\n", windows).replace("\r", "\n").strip(" \t\n")


@pytest.mark.parametrize("style", STYLES)
def test_whatever_the_csv_module_writes_is_read_cell_for_cell(style):
    for seed in range(25):
        text, columns = written(random.Random(f"{style} {seed}"), style)
        assert read(text).frame.to_dict("list") == columns, seed


@pytest.mark.parametrize("cell", ["a,\nb", "a,b\nc,d\ne", "a\n\n# b,\n", 'a",\n"b'])
def test_line_breaks_in_cells_throughout_a_long_file(cell):
    labels = [cell if i % 7 == 3 else "ok" for i in range(9000)]
    file = io.StringIO()
    csv.writer(file).writerows([("label", "x"), *((label, 1.5) for label in labels)])
    table = read(file.getvalue())
    assert table.frame["label"].tolist() == [label.strip() for label in labels]
    assert table.notes == ()


@pytest.mark.parametrize(
    "text",
    [
        'n,x\na,1\n",2\n",3\nb,4\n',
        'n,x\n"a",1\n"b,2\nc,3\n"d",4\n',
        'n,x\na,1\n"b,2\n' + "c,3\n" * 2000 + '5",4\n',
        'x\n1\n"2\n3\n4\n5\n6\n7\n8\n9\n1"\n2\n',
    ],
    ids=["ditto marks", "closed by the next cell's", "closed by inches", "one column"],
)
def test_stray_marks_that_would_swallow_rows_are_refused(text):
    with pytest.raises(InputError, match="row 3 is not closed"):
        read(text)


def test_a_valid_cell_that_looks_like_rows_is_read_with_a_note():
    table = read('n,x\n"a, b",1.5\n"b,2\nc,3\nd",4.5\n')
    assert_holds(table, {"n": ["a, b", "b,2\nc,3\nd"], "x": [1.5, 4.5]})
    assert "In row 3, quotation marks join lines" in said(table)


@pytest.mark.parametrize("cell", ["C:\\data\\", "'s-Hertogenbosch", "'t is, 'n", '\\"a\\"'])
def test_backslashes_and_apostrophes_in_ordinary_files_are_text(cell):
    for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_ALL:
        file = io.StringIO()
        csv.writer(file, quoting=quoting).writerows([("n", "x"), *[(cell, 1.5)] * 4])
        assert_holds(read(file.getvalue()), {"n": [cell] * 4, "x": [1.5] * 4})


@pytest.mark.parametrize("label", ["# visits", "% done", "// path", "#"])
@pytest.mark.parametrize(("separator", "quote"), [(",", '"'), (" ", '"'), (";", '"'), (",", "'")])
def test_a_quoted_cell_is_never_a_comment(label, separator, quote):
    labels, values = [label, "a, b", label, label] * 2, [1.5, 2.5, 4.5, 3.5] * 2
    rows = [f"{quote}{a}{quote}{separator}{b}\n" for a, b in zip(labels, values, strict=True)]
    rows.insert(4, "# a real comment\n")
    table = read(f"{quote}# name{quote}{separator}x\n" + "".join(rows))
    assert_holds(table, {"# name": labels, "x": values})
    assert "comments in row 6." in said(table)


def test_labels_that_begin_as_comments_do_beside_a_cell_of_two_lines():
    path = Path(__file__).parents[2] / "cases" / "quoted_hash.csv"
    expected = pd.read_csv(path)
    for text in path.read_text(), expected.to_csv(index=False):
        assert_holds(read(text), expected)
