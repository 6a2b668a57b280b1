"""Schedules' times in words."""

from datetime import UTC, datetime

import pytest

from windchain._core.errors import InputError
from windchain_shared.intake.cron import checked_cron, due_times
from windchain_shared.intake.timing_phrases import EXAMPLES, as_phrase

FRIDAY_NOON = datetime(2026, 1, 30, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("phrase", "expected"),
    [
        ("daily at 06:00", ["01-31 06:00", "02-01 06:00"]),
        ("Weekdays  at 7:05", ["02-02 07:05", "02-03 07:05"]),
        ("every Sunday at 23:59", ["02-01 23:59", "02-08 23:59"]),
        ("monthly on day 28 at 00:00", ["02-28 00:00", "03-28 00:00"]),
        ("monthly on the last day at 18:00", ["01-31 18:00", "02-28 18:00"]),
        ("every 8 hours", ["01-30 16:00", "01-31 00:00"]),
    ],
)
def test_a_phrase_is_due_when_it_says(phrase, expected):
    times = due_times(checked_cron(phrase), "UTC", FRIDAY_NOON, 2)
    assert [f"{time:%m-%d %H:%M}" for time in times] == expected


@pytest.mark.parametrize("phrase", EXAMPLES)
def test_a_schedule_is_shown_in_the_words_that_made_it(phrase):
    assert as_phrase(checked_cron(phrase)).lower() == phrase.lower()


@pytest.mark.parametrize("text", ["0 0 6 * * *", "daily at 24:00", "every 7 hours", "daily"])
def test_seconds_and_times_that_are_no_times_are_refused(text):
    with pytest.raises(InputError, match="five fields"):
        checked_cron(text)
