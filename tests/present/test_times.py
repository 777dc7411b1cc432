from zoneinfo import ZoneInfo

import pytest

from modalcore.present import times


def test_durations_and_times_round_with_a_carry():
    assert times.duration(14_412.3) == "4:00:12"
    assert times.duration(-3599.96, 1) == "−1:00:00.0"
    assert times.clock(86_399.7) == "00:00:00"
    assert times.clock(30_590, 900) == "08:30"
    assert times.length(750) == "12.5\u00a0min"


def test_a_date_is_in_its_own_zone_and_to_the_nearest_day():
    assert times.date(0.6 * times.DAY, 10 * times.DAY) == "1970-01-02"
    assert times.date(0, 900, ZoneInfo("Asia/Tokyo")) == "1970-01-01\u00a009:00"


@pytest.mark.parametrize("kind", ["date", "time", "duration"])
@pytest.mark.parametrize("seconds", [0, 600, 14_412.25])
def test_what_is_written_in_full_reads_back(kind, seconds):
    zone = ZoneInfo("Europe/Paris")
    assert times.read_seconds(times.in_full(seconds, kind, zone), kind, zone) == seconds


@pytest.mark.parametrize("text", ["90", "soon", "nan"])
def test_text_that_is_no_duration_is_refused(text):
    with pytest.raises(ValueError, match=r"."):
        times.read_seconds(text, "duration")
