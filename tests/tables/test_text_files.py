"""Text files as people and programs save them. The expected values are written out or pandas's."""

import codecs

import numpy as np
import pandas as pd
import pytest

from modalcore import InputError, read_table
from modalcore.tables.examples import EXAMPLES, example_path

NAN = float("nan")
FAITHFUL = pd.read_csv(example_path("old_faithful"))
PENGUINS = pd.read_csv(example_path("penguins"))
RIVERS = pd.read_csv(example_path("rivers"))
TABLES = {"faithful": FAITHFUL, "penguins": PENGUINS, "rivers": RIVERS}


def read(text, **options):
    return read_table(text.encode(), **options)


def said(table):
    return " ".join(table.notes)


def assert_holds(table, expected):
    pd.testing.assert_frame_equal(
        table.frame, pd.DataFrame(expected), check_dtype=False, rtol=0, atol=0
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_clean_files_match_pandas_and_have_no_notes(name):
    table = read_table(example_path(name))
    pd.testing.assert_frame_equal(table.frame, pd.read_csv(example_path(name)))
    assert table.notes == ()
    assert set(EXAMPLES[name].columns) <= set(table.measurements)


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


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


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
@pytest.mark.parametrize("corner", [None, False], ids=["write.csv", "write.table"])
@pytest.mark.parametrize("quoting", [0, 2])
def test_row_names_of_r_are_kept_but_are_no_measurement(name, separator, corner, quoting):
    frame = TABLES[name].set_axis([str(i + 1) for i in range(len(TABLES[name]))])
    text = frame.to_csv(sep=separator, index_label=corner, quoting=quoting, na_rep="NA")
    table = read(text)
    assert table.columns[0].kind == "identifier"
    assert table.measurements == tuple(TABLES[name].select_dtypes("number"))
    pd.testing.assert_frame_equal(table.frame.iloc[:, 1:], TABLES[name])


@pytest.mark.parametrize("name", TABLES)
def test_without_a_header_no_row_is_lost(name):
    table = read(csv(TABLES[name], header=False))
    assert_holds(table, TABLES[name].set_axis(table.frame.columns, axis=1))
    assert table.reading.header_row == 0
    assert "No header" in said(table)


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
    assert ("not UTF-8" in said(table)) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["3,6", "1,85", "4"], [3.6, 1.85, 4]),
        (["1,234.5", "12,345,678", "7"], [1234.5, 12345678, 7]),
        (["1.234,5", "12.345.678", "7"], [1234.5, 12345678, 7]),
        (["1 234,5", "2\u00a0000", "3\u202f000,25"], [1234.5, 2000, 3000.25]),
        (["1'234.5", "2’000", "12,34,567.5"], [1234.5, 2000, 1234567.5]),
        (["$1,200.50", "-$3", "$-4", "($5.25)", "$ 6"], [1200.5, -3, -4, -5.25, 6]),
        (["12,50 €", "−3,00 €", "1.200,00 €"], [12.5, -3, 1200]),
        (["CHF 12.5", "CHF 3", "CHF -1"], [12.5, 3, -1]),
        (["12%", "7.5 %", "-1%"], [12, 7.5, -1]),
        (["−1.5", "–2", "+3", "4-", "1e−3"], [-1.5, -2, 3, -4, 0.001]),
        (["1,5E+03", "2,25e-1", ",5"], [1500, 0.225, 0.5]),
        (["1.5D+03", ".5", "5."], [1500, 0.5, 5]),
        (["'12", '="7"', "１２"], [12, 7, 12]),
        (["12 kg", "7.5kg", "3 kg"], [12, 7.5, 3]),
        (["Inf", "-inf", "1.5"], [np.inf, -np.inf, 1.5]),
        (["735", "1.459", "320", "3.710", "450"], [735, 1459, 320, 3710, 450]),
        (["735", "1,459", "320", "3,710", "450"], [735, 1459, 320, 3710, 450]),
        (["0,123", "1,234", "2,500"], [0.123, 1.234, 2.5]),
        (["1700000000.123456", "1e-12", "0.1"], [1700000000.123456, 1e-12, 0.1]),
    ],
)
@pytest.mark.parametrize("prefix", ["", "a;", "a\t"], ids=["alone", "semicolon", "tab"])
def test_spellings_of_numbers(cells, values, prefix):
    table = read("".join(f"{prefix}{cell}\n" for cell in ["x", *cells]))
    assert table.frame["x"].tolist() == values
    assert table.columns[-1].bad_count == 0


@pytest.mark.parametrize(
    "gap", ["", " ", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "None", "-", "—", ".", "?"]
)
def test_spellings_of_a_missing_value(gap):
    table = read(f"x,y\n{gap},1.5\n2.5,{gap}\n4.5,3.5\n")
    assert_holds(table, {"x": [NAN, 2.5, 4.5], "y": [1.5, NAN, 3.5]})
    assert table.notes == ()


@pytest.mark.parametrize(
    ("text", "values", "reading"),
    [
        ('n,x\na,"1,234"\nb,"2,500"\n', [1234, 2500], "1,234 is 1234"),
        ("x\n1,234\n2,500\n", [1234, 2500], "1,234 is 1234"),
        ("n;x\na;1,234\nb;2,500\n", [1.234, 2.5], "read as a decimal mark"),
        ("n;x\na;1.234\nb;2.500\n", [1.234, 2.5], "read as a decimal mark"),
        ("n;x\n0,5;1.234\n1,5;2.500\n", [1234, 2500], "1.234 is 1234"),
        ("n\tx\n0.5\t1,234\n1.5\t2,500\n", [1234, 2500], "1,234 is 1234"),
    ],
)
def test_a_doubtful_number_says_which_way_it_was_read(text, values, reading):
    table = read(text)
    assert table.frame["x"].tolist() == values
    assert reading in said(table)


def test_one_doubtful_number_in_a_long_column_gets_its_note():
    table = read("n;x\n" + "a;2,5\n" * 30_001 + "b;1.234\n" + "a;2,5\n" * 20_000)
    assert table.frame["x"].max() == 1234
    assert "1.234 is 1234" in said(table)


def test_lines_that_are_one_number_or_two():
    assert "set the separator to none" in said(read("3,6\n1,8\n2,5\n"))
    assert read("3,6\n1,8\n2,5\n", separator="").frame.to_numpy().tolist() == [[3.6], [1.8], [2.5]]
    assert read("3,6\n1,85\n4\n2,05\n").frame.to_numpy().tolist() == [[3.6], [1.85], [4], [2.05]]
    assert_holds(read("a,b\n100,200\n300,400\n"), {"a": [100, 300], "b": [200, 400]})
    assert_holds(read("a b\n100 200\n300 400\n"), {"a": [100, 300], "b": [200, 400]})


def test_options_override_what_would_be_detected():
    assert read("x\n1,234\n2,500\n", decimal=",").frame["x"].tolist() == [1.234, 2.5]
    assert read("x\n1.234\n2.500\n", decimal=",").frame["x"].tolist() == [1234, 2500]
    assert_holds(read("5,9\n1,2\n3,4\n", header_row=1), {"5": [1, 3], "9": [2, 4]})
    assert read("id,2020\n1,2.5\n3,4.5\n", header_row=2).frame.columns.tolist() == ["1", "2.5"]
    assert_holds(read("a:b\n1:20\n3:40\n", separator=":"), {"a": [1, 3], "b": [20, 40]})
    assert read_table("č\n1\n".encode("cp1250"), encoding="cp1250").frame.columns[0] == "č"


def test_bad_cells_are_counted_and_named_by_their_row_in_the_file():
    rows = [f"{i / 2},{i * 1.5}" for i in range(20)]
    rows[0], rows[7] = "<0.1,0", "3.5,#DIV/0!"
    rows[12] = "1..2,oops"
    table = read("Title\n\nx,y\n" + "\n".join(rows))
    assert len(table.frame) == 20
    assert table.columns[0].bad_cells == ((4, "<0.1"), (16, "1..2"))
    assert table.columns[1].bad_cells == ((11, "#DIV/0!"), (16, "oops"))
    assert table.frame["y"].isna().to_numpy().nonzero()[0].tolist() == [7, 12]
    assert "2 cells are not numbers" in said(table)
    assert "“#DIV/0!” in row 11" in said(table)


@pytest.mark.parametrize("position", range(6))
@pytest.mark.parametrize("label", ["", "Ann,"])
def test_a_bad_cell_is_never_taken_for_the_header(position, label):
    cells = ["1.5", "2.5", "3.5", "4.5", "5.5", "6.5"]
    cells[position] = "<1"
    table = read(("name," if label else "") + "x\n" + "".join(f"{label}{c}\n" for c in cells))
    assert table.columns[-1].name == "x"
    assert table.columns[-1].bad_cells == ((position + 2, "<1"),)


def test_another_currency_or_decimal_mark_is_a_bad_cell():
    assert read("x\n$5\n$6\n€7\n$8\n").columns[0].bad_cells == ((4, "€7"),)
    assert read("n;x\na;1,5\nb;2,5\nc;3.5\nd;4\n").columns[1].bad_cells == ((4, "3.5"),)


def test_a_column_with_many_words_stays_text_and_says_why():
    table = read("ticket,x\n" + "".join(f"{t},1.5\n" for t in ["17", "A 5", "23"] * 10))
    assert table.text_columns == ("ticket",)
    assert "kept as text" in said(table)


def test_text_stays_as_written():
    table = read('land,say,x\nNA,None,1.5\nDE,"a, ""b""\nc",2.5\nFR,NA,3.5\n')
    expected = {
        "land": ["NA", "DE", "FR"],
        "say": ["None", 'a, "b"\nc', None],
        "x": [1.5, 2.5, 3.5],
    }
    assert_holds(table, expected)


def test_repeated_and_absent_names():
    table = read("x,x,x (2),\n1.5,2.5,3.5,4.5\n5.5,6.5,7.5,8.5\n")
    assert table.frame.columns.tolist() == ["x", "x (3)", "x (2)", "column 4"]
    assert table.frame.iloc[0].tolist() == [1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize(
    "header", ["land,2019,2020,2021", "0,1,2,3", ",0,1,2", "#,Na,N,in", "# of cars,a,b,c"]
)
def test_headers_that_look_like_something_else(header):
    table = read(f"{header}\nA,1.5,9.5,3.5\nB,4.5,2.5,6.5\nC,7.5,8.5,0.5\n")
    assert table.frame.columns.tolist()[1:] == header.split(",")[1:]
    assert len(table.frame) == 3


@pytest.mark.parametrize("units", ["min,min", "(s),(°C)", "[a.u.],[counts]", "s,degC"])
def test_a_row_of_units_is_neither_header_nor_data(units):
    table = read(f"time,heat\n{units}\n1.5,20\n2.5,27\n")
    assert_holds(table, {"time": [1.5, 2.5], "heat": [20, 27]})
    assert "Skipped row 2" in said(table)


def test_a_data_logger_with_four_header_rows():
    table = read(
        '"TOA5","Site","CR1000","4711"\n"TIMESTAMP","RECORD","Temp","Wind"\n'
        '"TS","RN","Deg C","m/s"\n"","","Avg","Avg"\n'
        + "".join(f'"2024-05-03 12:0{i}:00",{i},{i}.5,"NAN"\n' for i in range(4))
        + '"2024-05-03 12:04:00",4,9.5,3.25\n'
    )
    assert table.measurements == ("Temp", "Wind")
    assert table.frame["Temp"].tolist() == [0.5, 1.5, 2.5, 3.5, 9.5]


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


def test_rows_of_the_wrong_length_are_reported():
    rows = [f"n{i},{i}.5,{i}.25" for i in range(30)]
    rows[4], rows[9] = "Smith, Jo,4.5,4.25", "n9,9.5"
    table = read("name,x,y\n" + "\n".join(rows) + "\n")
    assert table.frame["x"].tolist() == [i + 0.5 for i in range(30) if i != 4]
    assert "row 6 do not line up" in said(table)
    assert "too few cells in row 11" in said(table)


def test_a_large_file_keeps_its_order_and_row_numbers_around_faults():
    rows = [f'"n {i}",{i}.5,{i % 7}' for i in range(20_000)]
    rows[5000], rows[9000] = "# paused", '"two\nlines",9000.5,5'
    rows[15_000], rows[19_000] = '"n",15000.5', '"n",19000.5,lost'
    table = read("name,x,y\n" + "\n".join(rows) + "\n\nEnd of the export\n")
    assert table.frame["x"].tolist() == [i + 0.5 for i in range(20_000) if i != 5000]
    assert table.columns[2].bad_cells == ((19_002, "lost"),)
    assert "comments in row 5002" in said(table)
    assert "too few cells in row 15002" in said(table)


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
        ('n,x\n5" pipe,1.5\nb,2.5\n', {"n": ['5" pipe', "b"], "x": [1.5, 2.5]}),
    ],
)
def test_small_oddities(text, expected):
    assert_holds(read(text), expected)


def test_a_second_table_is_not_mixed_into_the_first():
    table = read(csv(FAITHFUL) + "\nheight,weight\n170,65\n180,80\n")
    assert_holds(table, FAITHFUL)
    assert "below the table" in said(table)


def test_a_code_for_missing_is_pointed_out():
    table = read("x\n1.5\n2.5\n-999\n3.5\n4.5\n5.5\n")
    assert table.frame["x"].min() == -999
    assert "-999" in said(table)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (" \r\n\n", "empty"),
        ("\ufeff", "no rows"),
        ("x,y\n", "no rows"),
        ("x,y,z\n1.5,2,3\n4.5,5,6\n7.5,8", "cut short"),
        ('n,x\n"a",1\n"b",2\n"c', "not closed"),
        ('n,x\na,1\n"b,2\nc,3\nd",4\ne,5\n', "row 3 is not closed"),
        ("x,y\n3,6,79\n1,8,54\n3,3,74\n", "commas inside numbers"),
        ("x,y\n1,2\n\0\0\0\0\n3,4\n", "binary"),
        ("%PDF-1.7\n1 0 obj\n", "PDF"),
        ("<html><table><tr><td>1</td></tr></table>", "web page"),
        ('[{"x": 1}, {"x": 2}]', "JSON"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "options",
    [
        {"header_row": -1},
        {"header_row": 99},
        {"header_row": "1"},
        {"separator": ",,"},
        {"separator": '"'},
        {"decimal": ";"},
        {"encoding": "hex"},
        {"encoding": "no such"},
        {"encoding": "utf-16"},
        {"sheet": 0},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        read("x\n1\n22\n", **options)


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "named wrongly.xlsx"
    path.write_text("x\ty\n1.5\t2\n3.5\t7\n")
    with path.open("rb") as binary, path.open() as text:
        for source in (path, str(path), path.read_bytes(), path.read_text(), binary, text):
            assert_holds(read_table(source), {"x": [1.5, 3.5], "y": [2, 7]})
    for source in (tmp_path / "absent.csv", tmp_path, None, 3):
        with pytest.raises(InputError):
            read_table(source)
