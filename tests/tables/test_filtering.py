"""Row filters, against the same question put to pandas."""

import pandas as pd
import pytest

import modalcore as mc
from modalcore.tables import Condition

AWKWARD = [
    'a "b", c',
    "<img src=x>",
    "![a](b)",
    "=1+1",
    " padded ",
    "x>=3",
    "two\nlines",
    "\\",
    '"q"',
]


@pytest.fixture(scope="module")
def penguins():
    return mc.read_example("penguins").frame


@pytest.mark.parametrize(
    ("conditions", "query"),
    [
        ("island = Dream", "island == 'Dream'"),
        (["island==Dream", "island=Biscoe"], "island != 'Torgersen'"),
        (["sex!=male"], "sex == 'female' or sex != sex"),
        (["sex!="], "sex == sex"),
        (["body_mass_g>=4000", "body_mass_g<5e3"], "4000 <= body_mass_g < 5000"),
        (["body_mass_g>4000", "species!=Gentoo"], "body_mass_g > 4000 and species != 'Gentoo'"),
        (["body_mass_g=3800", "body_mass_g="], "body_mass_g == 3800 or body_mass_g != body_mass_g"),
        ([], "species == species"),
    ],
    ids=str,
)
def test_as_a_pandas_query(penguins, conditions, query):
    pd.testing.assert_frame_equal(mc.filter_rows(penguins, conditions), penguins.query(query))


@pytest.mark.parametrize("text", AWKWARD)
def test_any_name_and_label_survive_being_written_out(text):
    frame = pd.DataFrame({text: AWKWARD})
    written = str(Condition(text, "=", text))
    assert mc.filter_rows(frame, written)[text].tolist() == [text]


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        (["t<=2024-03-05"], [0, 1]),
        (["t<2024-03-05"], [0]),
        (["t>2024-03-05"], [2]),
        (["t=2024-03"], [1, 2]),
        (["t>=2024-03-05 23:59", "t<=2024"], [1, 2]),
    ],
    ids=str,
)
def test_a_date_stands_for_all_that_it_covers_on_its_own_clock(zone, conditions, kept):
    moments = pd.to_datetime(["2024-02-29 12:00", "2024-03-05 23:59", "2024-03-06 00:00", None])
    frame = pd.DataFrame({"t": moments.tz_localize(zone)})
    assert mc.filter_rows(frame, conditions).index.tolist() == kept


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        (["clock>=03:00", "clock<=12:00"], [1, 2]),
        (["clock>=22:00", "clock<=04:00"], [0, 1]),
        (["lap>90 min"], [2]),
        (["lap<=1:30:00"], [0, 1]),
        (["age>=10", "age<=19"], [1]),
    ],
    ids=str,
)
def test_times_durations_and_classes(conditions, kept):
    columns = {
        "clock": pd.to_datetime(["23:10", "03:00", "12:00", None], format="%H:%M").time,
        "lap": pd.to_timedelta([10, 90, 91, None], "min"),
        "age": pd.cut([5, 15, 25, 99], [-0.5, 9.5, 19.5, 29.5]),
    }
    assert mc.filter_rows(pd.DataFrame(columns), conditions).index.tolist() == kept


@pytest.mark.parametrize(
    ("conditions", "phrase"),
    [
        ("island", "not a condition"),
        ("Island=Dream", "Did you mean “island”"),
        (["island=Biscoe", "island=Draem"], "Did you mean “Dream”"),
        ("island>B", "holds labels"),
        ("body_mass_g>heavy", "Write the value as 12.5"),
        ("body_mass_g>nan", "Write the value as 12.5"),
        (["island=Dream", "species=Gentoo"], "leaves none of the 344 rows"),
    ],
    ids=str,
)
def test_a_filter_that_cannot_work_says_why(penguins, conditions, phrase):
    with pytest.raises(mc.InputError, match=phrase):
        mc.filter_rows(penguins, conditions)


def test_a_sample_of_filtered_rows_knows_their_index(penguins):
    kept = mc.filter_rows(penguins, "species=Gentoo")["body_mass_g"]
    assert mc.prepare(kept).index.tolist() == kept.dropna().index.tolist()
