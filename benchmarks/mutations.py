"""Damage small valid files at random, and check that each gives a table or `InputError`.

    python -m benchmarks.mutations              # all 10,000
    python -m benchmarks.mutations 2000 3000    # those from 2,000 up to 3,000

A mutation's number is its seed. Parquet files, workbooks and text files take turns. The exit
status is 1 if any gave another exception or a warning.
"""

import argparse
import datetime
import io
import random
import re
import warnings
import zipfile
from collections import Counter
from decimal import Decimal
from functools import cache

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

from modalcore import InputError, read_table

FORMATS = ("parquet", "workbook", "text")
ROWS = range(12)
FRAME = pd.DataFrame(
    {
        "mass": [None if i == 4 else 3.25 + 7 * i % 5 for i in ROWS],
        "eggs": [i * i % 7 for i in ROWS],
        "site": [["Nord, quai", "Île", "# of nests"][i % 3] for i in ROWS],
        "day": [datetime.datetime(2024, 1 + i, 3) for i in ROWS],
        "order": [2**53 + 1001 * i for i in ROWS],
    }
)
INSERTS = [b"\0", b"\xff", b"\x7f", b"\xff" * 4, b'"', b"\n", b",", b"-", b"9" * 9, b"9" * 25]


def parquet_files() -> list[bytes]:
    table = pa.table(
        {name: FRAME[name] for name in FRAME}
        | {
            "zoned": pa.array([10**9 * i for i in ROWS], pa.timestamp("ms", "Europe/Paris")),
            "lap": pa.array(ROWS, pa.duration("s")),
            "clock": pa.array([datetime.time(i, 30) for i in ROWS]),
            "price": [Decimal(i) / 4 for i in ROWS],
            "flag": [i % 3 == 0 for i in ROWS],
            "list": [[i] for i in ROWS],
        }
    )
    layouts: list[dict[str, object]] = [
        {"compression": None},
        {"compression": "zstd", "data_page_version": "2.0", "row_group_size": 7},
        {"use_deprecated_int96_timestamps": True, "store_schema": False},
        {"use_dictionary": False, "column_encoding": {"site": "DELTA_BYTE_ARRAY"}},
    ]
    files = [io.BytesIO() for _ in range(len(layouts) + 1)]
    for file, layout in zip(files, layouts, strict=False):
        pq.write_table(table, file, **layout)
    pl.DataFrame(table).cast({"order": pl.Int128}).write_parquet(files[-1])
    indexed = FRAME.assign(
        band=pd.interval_range(0, len(ROWS)), month=FRAME["day"].dt.to_period("M")
    ).astype({"site": "category"})
    return [*(file.getvalue() for file in files), indexed.to_parquet(compression=None)]


def workbooks() -> list[bytes]:
    xlsx, ods, xls = io.BytesIO(), io.BytesIO(), io.BytesIO()
    with pd.ExcelWriter(xlsx, engine="openpyxl") as writer:
        FRAME.to_excel(writer, sheet_name="Data", index=False)
        writer.sheets["Data"].merge_cells("C2:C3")
        writer.sheets["Data"].row_dimensions[5].hidden = True
        writer.sheets["Data"]["B7"] = "=1+1"
    FRAME.to_excel(ods, engine="odf", index=False)
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate([FRAME.columns, *FRAME.fillna(0).to_numpy()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(xls)
    return [xlsx.getvalue(), ods.getvalue(), xls.getvalue()]


def text_files() -> list[bytes]:
    plain = FRAME.to_csv(index=False)
    return [
        plain.encode(),
        plain.encode("utf-16"),
        FRAME.to_csv(sep=";", decimal=",", lineterminator="\r\n").encode("cp1252"),
        f"Nests\n\n{FRAME.to_csv(sep=chr(9), quoting=2)}\nSource: a survey\n".encode(),
        FRAME.drop(columns="site").to_string().encode(),
        "Age,People,Lap,Size\n<20,12,4:06,1 ± 2\n20-29,31,5:10,3 ± 1\n30+,9,6:01,2 ± 1\n".encode(),
    ]


@cache
def originals(kind: str) -> list[bytes]:
    return {"parquet": parquet_files, "workbook": workbooks, "text": text_files}[kind]()


def changed(content: bytes, rng: random.Random) -> bytes:
    """A few bytes replaced, or less often put in or taken out, which shifts all the rest."""
    result = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        place = rng.randrange(len(result))
        flipped = bytes([result[place] ^ 1 << rng.randrange(8)])
        new = rng.choice([flipped, rng.randbytes(1), rng.choice(INSERTS)])
        result[place : place + rng.choices([len(new), 0, 20], [8, 1, 1])[0]] = new
    return bytes(result if rng.random() < 0.97 else result[: rng.randrange(len(result))])


def changed_inside(content: bytes, rng: random.Random) -> bytes:
    """An archive with one part changed. Its checksums hold, so the damage reaches the parser."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        names = old.namelist()
        weights = [10 if re.search(r"sheet1|^content", name) else 1 for name in names]
        (target,) = rng.choices(names, weights)
        for name in names:
            part = old.read(name)
            if name == target and rng.random() < 0.5:
                part = re.sub(rb"[0-9]+", lambda number: _now_and_then(number[0], rng), part)
            elif name == target:
                part = changed(part, rng)
            new.writestr(name, part)
    return result.getvalue()


def _now_and_then(number: bytes, rng: random.Random) -> bytes:
    return str(rng.randrange(10 ** rng.randint(1, 11))).encode() if rng.random() < 0.01 else number


def mutation(number: int) -> tuple[str, bytes]:
    rng, kind = random.Random(number), FORMATS[number % len(FORMATS)]
    content = rng.choice(originals(kind))
    is_inside = content.startswith(b"PK") and rng.random() < 0.8
    return kind, (changed_inside if is_inside else changed)(content, rng)


def outcome(content: bytes) -> str:
    """Either "table" or "InputError". Any other exception, or a warning, is raised."""
    with warnings.catch_warnings(action="error"):
        try:
            table = read_table(content)
        except InputError:
            return "InputError"
        # The dashboard asks for these as soon as it has a table.
        _ = table.ranked_columns, table.grouping_columns, repr(table.frame)
    return "table"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("start", type=int, nargs="?", default=0)
    parser.add_argument("stop", type=int, nargs="?", default=10_000)
    arguments = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    for number in range(arguments.start, arguments.stop):
        kind, content = mutation(number)
        try:
            counts[kind, outcome(content)] += 1
        except Exception as error:
            counts[kind, "other"] += 1
            print(f"Mutation {number} ({kind}): {error!r:.200}", flush=True)
    print("| Format | Table | `InputError` | Anything else |\n|---|---|---|---|")
    for kind in FORMATS:
        cells = " | ".join(f"{counts[kind, end]:,}" for end in ("table", "InputError", "other"))
        print(f"| {kind} | {cells} |")
    raise SystemExit(any(end == "other" for _, end in counts))


if __name__ == "__main__":
    main()
