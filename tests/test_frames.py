"""polars and Arrow give what pandas gives, in every function and for every type of column."""

import datetime
import io
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import modalcore as mc
from tests.notes import codes

RNG = np.random.default_rng(0)
N = 120
SECONDS = RNG.normal(40_000, 3000, N).round().tolist()
PARIS = datetime.datetime(2024, 3, 30, 12, tzinfo=datetime.UTC)  # The clocks change that night.
SIZES = ["small", "medium", "large"]


def gapped(values, every):
    return [None if i % every == 3 else value for i, value in enumerate(values)]


SPANS = [datetime.timedelta(seconds=s) for s in SECONDS]
CLOCKS = [datetime.datetime(2024, 5, 1) + span for span in SPANS]
CENTS = RNG.gamma(9, 200, N).astype(int).tolist()
# Each library builds its own table from Python's values: (values, pandas', polars', Arrow's type).
COLUMNS = {
    "x": (RNG.normal(size=N).tolist(), float, pl.Float64, pa.float64()),
    "y": (gapped(RNG.gamma(3, size=N).tolist(), 17), float, pl.Float64, pa.float64()),
    "count": (gapped(RNG.integers(1, 5, N).tolist(), 19), "Int64", pl.Int64, pa.int64()),
    "price": (
        gapped([Decimal(cents) / 100 for cents in CENTS], 23),
        float,
        pl.Decimal(9, 2),
        pa.decimal128(9, 2),
    ),
    "day": (
        gapped([datetime.date(2020, 1, 1) + datetime.timedelta(c) for c in CENTS], 13),
        "datetime64[ms]",
        pl.Date,
        pa.date32(),
    ),
    "moment": (gapped(CLOCKS, 11), "datetime64[ns]", pl.Datetime("ns"), pa.timestamp("ns")),
    "zoned": (
        gapped([PARIS + span for span in SPANS], 29),
        "datetime64[us, Europe/Paris]",
        pl.Datetime("us", "Europe/Paris"),
        pa.timestamp("us", "Europe/Paris"),
    ),
    "clock": (gapped([c.time() for c in CLOCKS], 31), object, pl.Time, pa.time64("ns")),
    "span": (gapped(SPANS, 37), "timedelta64[ms]", pl.Duration("ms"), pa.duration("ms")),
    "flag": (gapped([i % 3 == 0 for i in range(N)], 41), "boolean", pl.Boolean, pa.bool_()),
    "word": (gapped(["b", "a"] * (N // 2), 43), "string", pl.String, pa.string()),
    "kind": (
        gapped(["z", "m"] * (N // 2), 47),
        "category",
        pl.Categorical,
        pa.dictionary(pa.int8(), pa.string()),
    ),
    "size": (
        gapped(SIZES * (N // 3), 53),
        pd.CategoricalDtype(SIZES, ordered=True),
        pl.Enum(SIZES),
        pa.dictionary(pa.int8(), pa.string(), ordered=True),
    ),
    "id": (gapped([2**60, 2**60 + 1] * (N // 2), 59), "Int64", pl.Int64, pa.int64()),
}
MEASURED = ["y", "count", "price", "day", "moment", "zoned", "clock", "span"]
LABELS = ["count", "flag", "word", "kind", "size", "id"]
PANDAS = pd.DataFrame({name: pd.Series(c[0], dtype=c[1]) for name, c in COLUMNS.items()})
POLARS = pl.DataFrame([pl.Series(name, c[0], c[2]) for name, c in COLUMNS.items()])
# Without the cast, older releases forget that categories are ordered.
WHOLE = pa.table({name: pa.array(c[0], c[3]).cast(c[3]) for name, c in COLUMNS.items()})
ARROW = pa.concat_tables([WHOLE[:50], WHOLE[50:]])


def pandas_part(names):
    return PANDAS[names]


def polars_part(names):
    return POLARS[names]


def arrow_part(names):
    return ARROW[names] if isinstance(names, str) else ARROW.select(names)


def lazy_part(names):
    return POLARS[names] if isinstance(names, str) else POLARS.lazy().select(names)


libraries = pytest.mark.parametrize("part", [polars_part, arrow_part])


def assert_same(frame, expected):
    pd.testing.assert_frame_equal(frame, expected, check_exact=True, check_dtype=False)


@libraries
@pytest.mark.parametrize("name", MEASURED)
def test_each_type_of_column_keeps_its_values_gaps_name_and_type(part, name):
    expected = mc.kde(PANDAS[name], bandwidth="silverman")
    for data in (part(name), part([name])):
        assert_same(mc.prepare(data).to_frame(), expected.sample.to_frame())
        np.testing.assert_array_equal(expected(data), expected(PANDAS[name]))


CALLS = {
    "kde": lambda t: mc.kde(t(["x", "span"]), weights=t("count")).to_frame(t(["span", "y", "x"])),
    "preview": lambda t: mc.preview(t("zoned"), weights=t("price")).to_frame(),
    "estimate_mode": lambda t: mc.estimate_mode(t(["day"]), domain={"day": None}).to_frame(),
    "in_sample_mode": lambda t: mc.in_sample_mode(t("clock"), weights=t("flag")).to_frame(),
    "count_modes": lambda t: mc.count_modes(t("price")).to_frame(),
    "mode_tree": lambda t: mc.mode_tree(t("y"), multiples=[1, 2], critical=1).to_frame(),
    "sizer": lambda t: mc.sizer(t("moment"), multiples=[1, 2]).to_frame(),
    "overview": lambda t: mc.overview(t(["price", "day", *LABELS]), weights=t("count")).to_frame(),
    "filter_rows": lambda t: mc.filter_rows(
        t(["x", "price", "day", "kind", "flag"]), ["price>15.5", "day<2026", "kind=z", "flag!="]
    )[["x"]],
    "modal_regression": lambda t: mc.modal_regression(t(["day", "x"]), t("y")).to_frame(),
    "modal_curves": lambda t: mc.modal_curves(t("x"), t(["span"]), bandwidth=[2, 5e3]).to_frame(),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_function_gives_what_it_gives_for_pandas(name):
    expected = CALLS[name](pandas_part)
    for part in (lazy_part, arrow_part):
        assert_same(CALLS[name](part), expected)


@pytest.mark.parametrize("name", LABELS)
def test_groups_have_the_same_labels_in_the_same_order(name):
    expected = mc.compare_modes(PANDAS.x, PANDAS[name], bandwidth=2)
    for arguments in [(lazy_part(["x", name]), name), (ARROW["x"], ARROW[name])]:
        found = mc.compare_modes(*arguments, bandwidth=2)
        assert list(found.estimates) == list(expected.estimates)
        assert found.ordered == expected.ordered
        assert_same(found.differences, expected.differences)


@libraries
def test_results_match_points_by_name(part):
    clusters = mc.mode_clusters(PANDAS[["x", "zoned"]], bandwidth=[1, 3000])
    swapped = part(["word", "zoned", "x"])
    assert clusters.predict(swapped).tolist() == clusters.labels.tolist()
    region = mc.estimate_mode(part(["x", "zoned"])).confidence_region()
    inside = [region.contains(PANDAS[i : i + 1]) for i in range(20)]
    assert [region.contains(swapped[i : i + 1]) for i in range(20)] == inside
    assert any(inside)
    with pytest.raises(mc.InputError, match="no column “zoned”"):
        clusters.predict(part(["x", "y"]))


def test_arrays_batches_and_scalars_of_arrow_are_taken_too():
    expected = mc.prepare(PANDAS.day.to_numpy(), PANDAS["count"]).to_frame()
    array, weights = (WHOLE[name].combine_chunks() for name in ("day", "count"))
    assert_same(mc.prepare(array, weights).to_frame(), expected)
    density = mc.kde(WHOLE.select(["day"]).to_batches()[0])
    assert density.names == ("day",)
    assert density(array[0]) == density(PANDAS.day[0])


def test_a_table_that_came_from_pandas_keeps_its_index_classes_and_order_of_categories():
    frame = pd.DataFrame({"class": pd.interval_range(0, 4), "n": [1, 5, 9, 2]}, [7, 3, 9, 4])
    assert_same(mc.prepare(pa.table(frame)).to_frame(), mc.prepare(frame).to_frame())
    groups = PANDAS[["x"]].assign(by=PANDAS["size"].cat.as_unordered())
    assert list(mc.compare_modes(pa.table(groups), "by", bandwidth=2).estimates) == SIZES


def test_types_that_pandas_lacks():
    assert mc.prepare(pl.Series([1, 2**70], dtype=pl.Int128)).values.tolist() == [[1], [2**70]]
    assert mc.prepare(pl.Series([10**9 + 1]).cast(pl.Time)).values.tolist() == [[1]]
    for gap in (None, np.nan):
        coded = pa.array([3, gap, 1]).dictionary_encode(null_encoding="encode")
        assert mc.prepare(coded).rows.tolist() == [0, 2]
    nested = mc.overview(pl.DataFrame({"list": [[1], None], "record": [{"a": 1}] * 2}))
    assert all(codes(each) == ["no-summary"] for each in nested.columns.values())
    assert mc.prepare(pl.Series([1.5])).names == ("column 1",)
    with pytest.raises(mc.InputError, match="“who” holds Python objects"):
        mc.compare_modes([1, 2], pl.Series("who", [object(), object()], pl.Object))


@libraries
def test_errors_name_the_column(part):
    with pytest.raises(mc.InputError, match="“word” holds something other than numbers"):
        mc.kde(part(["x", "word"]))
    with pytest.raises(mc.InputError, match="“price” cannot be counts"):
        mc.as_weights(part("price"), "counts")


def test_numpy_data_waits_for_no_other_library():
    script = (
        "import sys, numpy, modalcore as mc; mc.kernel('gaussian')([0.5]); "
        "assert 'pandas' not in sys.modules; mc.prepare(numpy.arange(9.0), [1] * 9); "
        "assert not {'narwhals', 'polars', 'sklearn'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def read_back(table, **options):
    file = io.BytesIO()
    pq.write_table(table, file)
    return pd.read_parquet(file, **options)


backends = pytest.mark.parametrize("options", [{}, {"dtype_backend": "pyarrow"}], ids=str)


@pytest.mark.slow
@backends
@pytest.mark.parametrize("name", CALLS)
def test_each_function_takes_what_pandas_reads_from_parquet(name, options):
    frame = read_back(WHOLE.drop_columns("id"), **options).assign(id=PANDAS["id"])
    found, expected = CALLS[name](frame.__getitem__), CALLS[name](pandas_part)
    if name == "overview":  # The ends of a range are in the column's own type.
        found, expected = (each.drop(columns=["least", "greatest"]) for each in (found, expected))
    assert_same(found, expected)


@backends
def test_filtered_rows_keep_their_types_and_groups_their_labels(options):
    frame = read_back(WHOLE.select(["x", "day", "price"]), **options)
    kept = mc.filter_rows(frame, ["day>=2025-02", "price<=20.25"])
    assert kept.equals(frame[(PANDAS.day >= "2025-02-01") & (PANDAS.price <= 20.25)])
    days = [datetime.date(2024, 1, 1), datetime.date(2024, 1, 2)]
    frame = read_back(pa.table({"x": PANDAS.x, "day": days * (N // 2)}), **options)
    assert list(mc.compare_modes(frame, "day", bandwidth=2).estimates) == days


@backends
@pytest.mark.parametrize("ordered", [False, True])
def test_a_category_with_unused_levels(options, ordered):
    sizes = pd.Categorical(["m", "s", None, "m"], ["xs", "s", "m", "l"], ordered)
    frame = read_back(pa.table({"size": sizes}), **options)
    assert mc.overview(frame).columns["size"].chart.to_dict() == {"m": 2 / 3, "s": 1 / 3}
    assert mc.filter_rows(frame, "size=m").index.tolist() == [0, 3]
    with pytest.raises(mc.InputError, match="No row has “l”"):
        mc.filter_rows(frame, "size=l")


@pytest.mark.parametrize(
    "column",
    [
        pa.array(["a", "b", None], pa.string_view()),
        pa.array([b"\xff", b"b", None]),
        pa.array([[1], [], None]),
        pa.array([{"a": 1}, {"a": 2}, None]),
        pa.array(np.float16([1, 2, 2])),
        pa.array(pd.cut([1, 5, 9], [0, 3, 6, 9, 12])),
        pa.array([datetime.date(9999, 12, 31)] * 3).dictionary_encode(),
        pa.nulls(3),
    ],
    ids=lambda column: str(column.type)[:20],
)
def test_rarer_types_of_arrow_give_an_answer_or_input_error(column):
    table = pa.table({"c": column, "x": [1.5, 2.5, 4]})
    for data in table, table.to_pandas(types_mapper=pd.ArrowDtype):
        assert mc.overview(data).columns["c"].missing == pytest.approx(column.null_count / 3)
        assert mc.filter_rows(data, "x>2").index.tolist() == [1, 2]
        with pytest.raises(mc.InputError, match="“c”"):
            mc.filter_rows(data, "c=nothing")
