"""Text files as people and programs save them. The expected values are written out or pandas's."""

import codecs

import pandas as pd
import pytest

from modalcore import read_table
from modalcore.tables.examples import EXAMPLES, example_path
from tests.notes import codes
from tests.tables.helpers import FAITHFUL, NAN, TABLES, assert_holds, csv, read, read_by_pandas


@pytest.mark.parametrize("name", EXAMPLES)
def test_clean_files_match_pandas_and_have_no_notes(name):
    table = read_table(example_path(name))
    pd.testing.assert_frame_equal(
        table.frame,
        read_by_pandas(example_path(name), parse_dates=["local_time"] if name == "wind" else False),
    )
    assert table.notes == ()
    assert set(EXAMPLES[name].columns) <= set(table.measurements)


SAVED_AS = {
    "tabs": lambda f: csv(f, sep="\t"),
    "bars": lambda f: csv(f, sep="|"),
    "semicolons": lambda f: csv(f, sep=";"),
    "decimal commas": lambda f: csv(f, sep=";", decimal=","),
    "tabs and decimal commas": lambda f: csv(f, sep="\t", decimal=","),
    "quoted decimal commas": lambda f: csv(f, decimal=","),
    "sep line": lambda f: "sep=;\r\n" + csv(f, sep=";"),
    "all quoted": lambda f: csv(f, quoting=1),
    "space after comma": lambda f: csv(f).replace(",", ", "),
    "single spaces": lambda f: csv(f, sep=" ", na_rep="NA"),
    "aligned": lambda f: f.to_string(index=False),
    "aligned with gaps": lambda f: f.to_string(index=False, na_rep=""),
    "windows": lambda f: csv(f, lineterminator="\r\n"),
    "old mac": lambda f: csv(f, lineterminator="\r"),
    "translated twice": lambda f: csv(f, lineterminator="\r\r\n"),
    "no last line end": lambda f: csv(f).rstrip(),
    "dos end of file": lambda f: csv(f) + "\x1a",
    "title": lambda f: "Field notes, 3 May 2024\n\n" + csv(f),
    "title over decimal commas": lambda f: "Notes, May\n" + csv(f, sep=";", decimal=","),
    "code fence": lambda f: f"```csv\n{csv(f)}```\n",
    "title without a gap": lambda f: "Measurements\n" + csv(f),
    "padded title": lambda f: "Report" + "," * (f.shape[1] - 1) + "\n" + csv(f),
    "comments": lambda f: "# Logger 12, rev. 3\n# rate: 50\n" + csv(f) + "# end\n",
    "settings": lambda f: "Instrument,XR-2\nRate,100\nGain,2.5\n\n" + csv(f),
    "long preamble": lambda f: "".join(f"Setting {i}: {i}\n" for i in range(300)) + csv(f),
    "footer": lambda f: csv(f) + "\nSource: a survey, 2020\nExported 2024-05-03\n",
    "double spaced": lambda f: csv(f, lineterminator="\n\n"),
    "empty rows": lambda f: "\n\n" + csv(f) + ("," * (f.shape[1] - 1) + "\n") * 3,
    "empty columns": lambda f: "".join(f",{line},,\n" for line in csv(f).splitlines()),
    "trailing separator": lambda f: csv(f).replace("\n", ",\n").replace(",\n", "\n", 1),
    "joined files": lambda f: csv(f[:40]) + csv(f[40:]),
    "whole lines quoted": lambda f: "".join(f'"{line}"\n' for line in csv(f).splitlines()),
    "numpy header": lambda f: "# " + csv(f),
    "markdown": lambda f: "".join(
        f"| {line.replace(',', ' | ')} |\n" + ("|---" * f.shape[1] + "|\n") * (i == 0)
        for i, line in enumerate(csv(f).splitlines())
    ),
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("form", SAVED_AS)
def test_same_table_however_it_was_saved(form, name):
    assert_holds(read(SAVED_AS[form](TABLES[name])), TABLES[name])


@pytest.mark.parametrize(
    ("encoding", "mark", "name"),
    [
        ("utf-8", b"", "Größe µm"),
        ("utf-8", codecs.BOM_UTF8, "Größe µm"),
        ("utf-16-le", codecs.BOM_UTF16_LE, "Größe 长度"),
        ("utf-16-be", codecs.BOM_UTF16_BE, "Größe"),
        ("utf-16-le", b"", "Größe"),
        ("utf-16-be", b"", "Größe"),
        ("utf-32-le", codecs.BOM_UTF32_LE, "Größe"),
        ("cp1252", b"", "Größe in € (m³, °C)"),
        ("cp1252", b"", "Durée d’été"),
        ("cp1251", b"", "Продолжительность извержения"),
        ("cp1251", b"", "Длина"),
        ("cp1250", b"", "Długość wybuchu"),
        ("cp1253", b"", "Διάρκεια έκρηξης"),
        ("cp932", b"", "噴火の長さ"),
        ("gb18030", b"", "喷发持续时间"),
    ],
)
def test_encodings(encoding, mark, name):
    frame = FAITHFUL.rename(columns={"eruption_min": name})
    table = read_table(mark + csv(frame, sep="\t").encode(encoding))
    assert_holds(table, frame)
    assert ("doubtful-values" in codes(table)) == (not encoding.startswith("utf"))


def test_aligned_columns_with_spaces_in_names_and_empty_cells():
    table = read(
        "Weather in 3 cities\n"
        "City          Mean temp   Rain mm\n"
        "-----------   ---------   -------\n"
        "New York           12.5      1200\n"
        "Oslo                          760\n"
        "Buenos Aires       17.9\n"
        "Rome               15.2       800\n"
    )
    expected = {
        "City": ["New York", "Oslo", "Buenos Aires", "Rome"],
        "Mean temp": [12.5, NAN, 17.9, 15.2],
        "Rain mm": [1200, 760, NAN, 800],
    }
    assert_holds(table, expected)


def test_what_r_prints():
    table = read(
        "               mpg cyl\n"
        "Mazda RX4     21.0   6\nDatsun 710    22.8   4\nValiant       18.1   6\n"
    )
    assert table.frame["column 1"].tolist() == ["Mazda RX4", "Datsun 710", "Valiant"]
    assert table.frame["mpg"].tolist() == [21.0, 22.8, 18.1]


@pytest.mark.parametrize("line", ["4, 8.5, 15, 16", "4 8.5 15 16", "4;8,5;15;16", "[4,8.5,15,16]"])
def test_one_line_of_numbers_is_a_column(line):
    assert read(line).frame.to_numpy().tolist() == [[4], [8.5], [15], [16]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Länge, cm\n3,6\n1,8\n", {"Länge, cm": [3.6, 1.8]}),
        ("Report, May\n\nx\n3,6\n1,8\n2,5\n", {"x": [3.6, 1.8, 2.5]}),
        ("Data, 2020\nn,x\nA,1.5\nB,2.5\n", {"n": ["A", "B"], "x": [1.5, 2.5]}),
        (
            "n\tx\nAlexandra\t1.5\nBo\t\t2.5\nCy\t\t4\n",
            {"n": ["Alexandra", "Bo", "Cy"], "x": [1.5, 2.5, 4]},
        ),
        ("x\ty\nabout 1.5\t2\n2.5\t7\n3.5\t4\n", {"x": [NAN, 2.5, 3.5], "y": [2, 7, 4]}),
        ("% fat,x\n1.5,2\n2.5,7\n", {"% fat": [1.5, 2.5], "x": [2, 7]}),
        ("x,y\n$,-\n1.5,2\n2.5,7\n", {"x": [1.5, 2.5], "y": [2, 7]}),
        ("n,x\nAl\0\0,1.5\ne\u0301,2.5\n", {"n": ["Al", "é"], "x": [1.5, 2.5]}),
        (" x  | y\n----+---\n1.5 | 2\n2.5 | 7\n(2 rows)\n", {"x": [1.5, 2.5], "y": [2, 7]}),
        ("name,x\nAnn\x1a\x1as,1.5\nBob,2.5\n", {"name": ["Ann\x1a\x1as", "Bob"], "x": [1.5, 2.5]}),
        ('n\n"a, b:\n8, 2"\n"c, d:\n7, 3"\n', {"n": ["a, b:\n8, 2", "c, d:\n7, 3"]}),
        (
            "1950,1960,2000,2001\n0.5,1.5,2,3\n1.5,2.5,7,9\n",
            {"1950": [0.5, 1.5], "1960": [1.5, 2.5], "2000": [2, 7], "2001": [3, 9]},
        ),
        ("rate,inf\n1.5,2\n2.5,7\n", {"rate": [1.5, 2.5], "inf": [2, 7]}),
        ('n,x\n5" pipe,1.5\nb,2.5\n', {"n": ['5" pipe', "b"], "x": [1.5, 2.5]}),
    ],
)
def test_small_oddities(text, expected):
    assert_holds(read(text), expected)
