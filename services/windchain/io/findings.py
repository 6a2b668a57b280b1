"""What the summary of a reading tells about the file's own statements."""

from windchain.records.summary import DataSummary

# Stored summaries hold these sentences, so their wording is fixed.
_NO_UNIT = "The file states no unit, so m/s was assumed."
NO_PRICE_UNIT = "The file states no unit, so the prices were taken to be per MWh."
_DATE_ORDERS = {"Read the dates day first.": True, "Read the dates month first.": False}


def states_no_unit(summary: DataSummary) -> bool:
    """Whether a speed was taken to be in m/s, or a price per MWh, for want of a known unit."""
    unknown = any(notice.code == "unknown_unit_ignored" for notice in summary.notices)
    return unknown or not {_NO_UNIT, NO_PRICE_UNIT}.isdisjoint(summary.assumptions)


def date_order(summary: DataSummary) -> bool | None:
    """Whether the dates were read day first. None if they begin with the year or name the month."""
    return next((_DATE_ORDERS[one] for one in summary.assumptions if one in _DATE_ORDERS), None)
