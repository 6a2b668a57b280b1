"""Reading some channels of a site over some period, in pieces that bound the memory."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from windchain import Dataset, InputError
from windchain._core import clipped, listed
from windchain.records import Channel, Record, typed_time
from windchain_shared.db.store import Store
from windchain_shared.provenance import DataPin
from windchain_shared.resources.sites import pin_data
from windchain_shared.resources.versions import read_extent, read_version

SPEEDS = ("speed", "nacelle_speed")
_VALUES_AT_ONCE = 2**21


@dataclass(frozen=True)
class Window:
    """Some `steps` of a version, counted from its first. Equal windows hold equal values."""

    store: Store
    pin: DataPin
    steps: range

    @cached_property
    def _stored(self) -> tuple[Dataset, range]:
        return read_extent(self.store, self.pin)

    @property
    def channels(self) -> tuple[Channel, ...]:
        """The version's channels, without their values."""
        return self._stored[0].channels

    @property
    def chosen_speed(self) -> str | None:
        """The name of the speed that the user chose, if any."""
        return self._stored[0].speed

    @property
    def length(self) -> int:
        """The number of steps in the whole version."""
        return len(self._stored[1])

    @property
    def timezone(self) -> str | None:
        """The site's clock. Stamps without a time zone stay as they are."""
        stored = self._stored[0].timezone
        return stored and (self.pin.timezone or stored)

    @cached_property
    def first(self) -> pd.Timestamp:
        """The version's first stamp."""
        return Record(np.empty(0), self._stored[0].first, 1, self.timezone).stamp(0)

    def times(self, steps: Collection[int]) -> list[str]:
        """Write the stamps of some steps, on the site's clock."""
        seconds = np.fromiter(steps, np.int64, len(steps)) * self.pin.step_seconds
        return [stamp.isoformat() for stamp in self.first + pd.to_timedelta(seconds, "s")]

    def named(self, name: str, field: str, quantities: Collection[str] = ()) -> Channel:
        """Return the channel of this name, which must measure one of the `quantities` if given."""
        offered = {c.name: c for c in self.channels if not quantities or c.quantity in quantities}
        if name not in offered:
            advice = f"Choose from {listed(list(offered))}." if offered else "It has none."
            raise InputError(
                f"Site {self.pin.site!r} has no {field} {clipped(name)!r}. {advice}", field
            )
        return offered[name]

    def pair(self, ratio: str) -> tuple[str, str]:
        """Split `A/B` into two speeds, whose names may hold a slash themselves."""
        speeds = [one.name for one in self.channels if one.quantity in SPEEDS]
        for one in speeds:
            if ratio.startswith(f"{one}/") and ratio[len(one) + 1 :] in speeds:
                return one, ratio[len(one) + 1 :]
        advice = f"Join two of {listed(speeds)} with a slash." if speeds[1:] else "It has too few."
        raise InputError(
            f"{clipped(ratio)!r} is not a ratio of the speeds of site {self.pin.site!r}. {advice}",
            "ratio",
        )

    def read(self, names: Sequence[str], steps: range | None = None) -> Dataset:
        """Load these channels, over the window or some `steps` of it."""
        steps, origin = self.steps if steps is None else steps, self._stored[1].start
        wanted = range(origin + steps.start, origin + steps.stop)
        return replace(read_version(self.store, self.pin, wanted, names), timezone=self.timezone)

    def pieces(self, names: Sequence[str], size: int = 1) -> Iterator[Dataset]:
        """Load these channels a piece at a time. Each piece holds whole buckets of `size` steps."""
        length = max(_VALUES_AT_ONCE // (len(names) + 4) // size, 1) * size
        for begin in range(0, len(self.steps) or 1, length):
            yield self.read(names, self.steps[begin : begin + length])


def open_window(
    store: Store, site: str, start: str | None = None, stop: str | None = None
) -> Window:
    """Find the steps of a site's newest version from `start` to just before `stop`."""
    whole = Window(store, pin_data(store, site), range(0))
    begin, end = (
        typed_time(text, whole.timezone, field) if text else None
        for text, field in ((start, "start"), (stop, "stop"))
    )
    if begin is not None and end is not None and end <= begin:
        raise InputError("The period must end after it starts. Give a later end.", "stop")

    def step_at(moment: pd.Timestamp) -> int:
        seconds = moment.timestamp() - whole.first.timestamp()
        return min(max(int(-(-seconds // whole.pin.step_seconds)), 0), whole.length)

    first = 0 if begin is None else step_at(begin)
    return replace(whole, steps=range(first, whole.length if end is None else step_at(end)))
