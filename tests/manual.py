"""The manual's snippets, and the files that they speak of.

Every `sh` and `python` block is run, unless the line before it is `<!-- not run -->`. A block after
`<!-- file: NAME -->` is saved under that name.
"""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.oracles.known_mast import KnownMast, as_csv
from windchain.example import EXAMPLE_REFERENCE

ROOT = Path(__file__).parents[1]
_BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n+)?( *)```(\w*)\n(.*?)^\2```$", re.M | re.S)


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    code: str
    file: str | None


def blocks_of(page):
    """The blocks of a page that are to be run or saved."""
    text = (ROOT / page).read_text()
    for found in _BLOCK.finditer(text):
        note, indent, language, code = found.groups("")
        file = note.removeprefix("file: ") if note.startswith("file: ") else None
        if file or (note != "not run" and language in ("sh", "python")):
            code = re.sub(f"(?m)^{indent}", "", code)
            yield Block(text.count("\n", 0, found.start(4)), language, code, file)


def furnish(folder, farm):
    """Give a folder what a reader's checkout has, and the reader's own files."""
    for name in ("examples", "services"):
        (folder / name).symlink_to(ROOT / name)
    (folder / ".venv").symlink_to(sys.prefix)
    speeds = farm[:"2015-02-28"].tz_localize(None).rename_axis("timestamp")
    for name, column in (("mast", "R80711"), ("north", "R80721"), ("south", "R80736")):
        table = speeds[column].to_frame("ws_80m").assign(wd_80m=225)
        table.to_csv(folder / f"{name}.csv")
    (folder / "era5.csv.gz").symlink_to(EXAMPLE_REFERENCE)
    (folder / "tower.csv").write_bytes(as_csv(KnownMast(days=31).dataset()))
    wide = speeds.set_axis(["T01", "T02", "T03", "T04"], axis="columns")
    wide.to_csv(folder / "farm.csv")
    long = wide[["T01", "T02"]].rename_axis(columns="turbine").stack()
    long.rename("wind_speed").to_csv(folder / "scada.csv")
    curve = "Wind speed (m/s),Power (kW)\n3,0\n5,200\n8,1000\n12,2300\n25,2300\n"
    (folder / "curve.csv").write_text(curve)
