"""Times in words, such as "daily at 06:00", as cron expressions and back."""

import re
from datetime import datetime

from cronsim import CronSim

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS = {"daily": "* * *", "every day": "* * *", "weekdays": "* * mon-fri"}
_DAYS |= {f"{day}s": f"* * {day[:3]}" for day in _WEEKDAYS}
_DAYS |= {f"every {day}": f"* * {day[:3]}" for day in _WEEKDAYS}
_DAYS |= {f"weekly on {day}": f"* * {day[:3]}" for day in _WEEKDAYS}
# Later days would skip the shorter months.
_DAYS |= {f"monthly on day {day}": f"{day} * *" for day in range(1, 29)}
_DAYS |= {"monthly on the last day": "L * *"}
# Only steps that divide the hour or the day keep an even rhythm.
_RHYTHMS = {"hourly": "0 * * * *"}
_RHYTHMS |= {f"every {hours} hours": f"0 */{hours} * * *" for hours in (2, 3, 4, 6, 8, 12)}
_RHYTHMS |= {f"every {minutes} minutes": f"*/{minutes} * * * *" for minutes in (5, 10, 15, 20, 30)}

EXAMPLES = (
    "daily at 06:00",
    "weekdays at 07:30",
    "Mondays at 06:00",
    "monthly on day 1 at 06:00",
    "every 6 hours",
    "hourly",
)


def as_cron(text: str) -> str:
    """The cron expression of a phrase. Any other text is left as it is."""
    phrase = " ".join(text.lower().split())
    timed = re.fullmatch(r"(.+) at ([01]?[0-9]|2[0-3]):([0-5][0-9])", phrase)
    if timed and timed[1] in _DAYS:
        return f"{int(timed[3])} {int(timed[2])} {_DAYS[timed[1]]}"
    return _RHYTHMS.get(phrase, text)


def as_phrase(cron: str) -> str | None:
    """A phrase that `as_cron` reads as this expression, if there is one."""
    if timed := re.fullmatch(r"([0-9]{1,2}) ([0-9]{1,2}) (.+)", cron):
        days = (words.capitalize() for words, fields in _DAYS.items() if fields == timed[3])
        return next((f"{words} at {timed[2]:0>2}:{timed[1]:0>2}" for words in days), None)
    return next((words.capitalize() for words, same in _RHYTHMS.items() if same == cron), None)


def in_words(cron: str) -> str:
    """Any expression that can be read, in words."""
    if cron.strip().startswith("@"):
        return cron.strip(" @").capitalize()
    return as_phrase(cron) or CronSim(cron, datetime.now()).explain()
