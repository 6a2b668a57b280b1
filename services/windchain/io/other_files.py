"""Files of a wind project that are no record, told by their headers: a layout, a rose..."""

import re

from windchain.io.columns.vocabulary import words
from windchain.io.exclusions import list_header

_PLACES = (
    (r"(?:utm )?(?:x|east(?:ing)?)(?: (?:m|utm|coord\w*))*", r"(?:utm )?(?:y|north(?:ing)?)\b.*"),
    (r"lat(?:itude)?(?: d?deg\w*)?", r"l(?:on|ng|ong|ongitude)(?: d?deg\w*)?"),
)
_SECTOR = r"(?:wind )?(?:sectors?|dir|directions?|wd)\b.*"
_SHARE = r".*\b(?:freq\w*|prob\w*|share|occurrence|weibull|percent\w*)\b.*|[fk]"
_TIME = r".*(?:date|time|stamp|\byear\b).*"


def what_else(content: bytes) -> str | None:
    """What a file that gave no record is, and where it belongs, if its first lines tell."""
    head = content[: 2**16].decode(errors="ignore")
    if '"measurement_location"' in head:
        return "an IEA Task 43 data model. Give it as `data_model`, beside the mast's data"
    lines = head.split("\n")[:30]
    if list_header(lines):
        return "a list of periods to leave out. Give it as `exclude`, beside the mast's data"
    layout = "a layout of turbines. Give it to a farm as its `layout`, beside the site's wind"
    if re.search(r"(?m)^layouts:", head):
        return layout
    if re.search(
        r"(?m)[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}\W.*\n.*[0-9]:[0-5][0-9]", head[:4000]
    ):
        return None
    for line in lines:
        cells = [words(cell) for cell in re.split(r"[,;\t|]", line[:2000])]
        if _holds(cells, _TIME):
            continue
        if _holds(cells, _SECTOR, _SHARE):
            return (
                "a wind rose: how often the wind comes from each sector, but not in what order. "
                "Give the time series that it was made from"
            )
        if any(_holds(cells, *pair) for pair in _PLACES) and not _holds(cells, "utc offset.*"):
            return layout
    return None


def _holds(cells: list[str], *names: str) -> bool:
    return all(any(re.fullmatch(name, cell) for cell in cells) for name in names)
