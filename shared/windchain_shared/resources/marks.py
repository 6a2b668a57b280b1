"""What cleaning finds in a site's wind, and when its turbines were down or derated.

Both depend on the whole record. So they are found once for a version, and kept as runs of steps.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from pydantic import Field

from windchain import InputError, operating, resource
from windchain._core import BoolArray, IntArray
from windchain.records import joined_runs, runs_of
from windchain_shared.db.store import Store
from windchain_shared.documents import Answer
from windchain_shared.provenance import DataPin
from windchain_shared.resources.memory import one_at_a_time
from windchain_shared.resources.sites import site_dataset
from windchain_shared.resources.versions import read_summary
from windchain_shared.resources.views import bucket_steps
from windchain_shared.resources.windows import Window

_MOST_FARM_VALUES = 25_000_000
_Runs = dict[str, dict[str, IntArray]]


class Mark(Answer):
    """The periods of one cause in one channel. Those less than a bucket apart are joined."""

    channel: str
    cause: str
    steps: int = Field(description="How many steps are marked.")
    periods: list[list[str]] = Field(description="Each one's first stamp, and its end.")


class Marks(Answer):
    """What is left out of some channels or corrected, or when turbines were down or derated."""

    version: int
    marks: list[Mark]
    unavailable: str | None = Field(description="Why nothing could be marked, if that is so.")


def marks_in(window: Window, names: Sequence[str], buckets: int) -> Marks:
    """List the marked periods of some channels."""
    channels = [window.named(name, "channel").name for name in dict.fromkeys(names)]
    found, unavailable = _findings(window.store, window.pin)
    marks = []
    for name in channels:
        for cause, runs in _within(window, found.get(name, {})).items():
            ends = window.times(joined_runs(runs, bucket_steps(window, buckets)).ravel().tolist())
            periods = [ends[at : at + 2] for at in range(0, len(ends), 2)]
            steps = int(np.diff(runs).sum())
            marks.append(Mark(channel=name, cause=cause, steps=steps, periods=periods))
    return Marks(version=window.pin.version, marks=marks, unavailable=unavailable)


def marked_steps(window: Window, name: str) -> dict[str, BoolArray]:
    """Return a channel's marks by cause, as masks of the window's steps."""
    masks = {}
    for cause, runs in _within(
        window, _findings(window.store, window.pin)[0].get(name, {})
    ).items():
        edges = np.zeros(len(window.steps) + 1, dtype=bool)
        edges[runs.ravel() - window.steps.start] = True
        masks[cause] = np.logical_xor.accumulate(edges)[:-1]
    return masks


def _within(window: Window, causes: dict[str, IntArray]) -> dict[str, IntArray]:
    cut = {c: runs.clip(window.steps.start, window.steps.stop) for c, runs in causes.items()}
    cut = {cause: runs[runs[:, 0] < runs[:, 1]] for cause, runs in cut.items()}
    return {cause: runs for cause, runs in cut.items() if len(runs)}


@lru_cache(maxsize=4)
def _findings(store: Store, pin: DataPin) -> tuple[_Runs, str | None]:
    """Return the runs by channel and cause, or why they cannot be found."""
    summary, whole = read_summary(store, pin), Window(store, pin, range(0))
    if summary.prices:
        return {}, None
    if summary.production and whole.length * len(whole.channels) > _MOST_FARM_VALUES:
        return {}, (
            f"Stops and derating are not marked in a farm of over {_MOST_FARM_VALUES:,} values. "
            "An analysis of its production lists them."
        )
    find = operating.state_findings if summary.production else resource.cleaning_findings

    def as_runs() -> tuple[_Runs, str | None]:
        dataset = site_dataset(store, pin)
        found: _Runs = {}
        try:
            for name, cause, steps in find(dataset):
                found.setdefault(name, {})[cause] = runs_of(steps)
        except InputError as error:
            return {}, f"Nothing is marked. {error}"
        return found, None

    return one_at_a_time(as_runs)
