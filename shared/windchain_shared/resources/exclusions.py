"""The periods that a site leaves out, one by one: listing, adding and taking back."""

from pydantic import Field

from windchain.io import LONGEST_REASON, exclusion_file, period_ends, typed_periods
from windchain_shared.db.store import Store
from windchain_shared.documents import Answer, Request
from windchain_shared.resources.readings import period_id, read_memory
from windchain_shared.resources.revisions import Revision, add_periods
from windchain_shared.resources.sites import get_site
from windchain_shared.resources.windows import open_window


class NewExclusion(Request):
    """A period to leave out. A time without an offset is on the site's clock."""

    start: str | None = Field(description="Such as `2024-01-31 23:50`. Null is the record's start.")
    stop: str | None = Field(description="The first time that is used again. Null is no end.")
    reason: str = Field(description=f"Up to {LONGEST_REASON} characters.")
    channels: list[str] | None = Field(default=None, min_length=1, description="By default, all.")


class Exclusion(Answer):
    """A period that a site leaves out, from `start` to just before `stop`. Null is an open end."""

    id: str
    sensor: str = Field(description="`All`, a channel, or the start of several channels' names.")
    start: str | None
    stop: str | None
    reason: str


def list_exclusions(store: Store, name: str) -> list[Exclusion]:
    """List the periods that a site remembers, in the order in which they were added."""
    get_site(store, name)
    return [
        Exclusion(
            id=period_id(one),
            sensor=one.sensor,
            start=start or None,
            stop=stop or None,
            reason=one.cause,
        )
        for one in read_memory(store, name).periods
        for start, stop in [period_ends(one)]
    ]


def exclusions_csv(store: Store, name: str) -> bytes:
    """Write the periods that a site remembers as an exclusion list."""
    get_site(store, name)
    return exclusion_file(read_memory(store, name).periods)


def add_exclusion(store: Store, name: str, new: NewExclusion) -> Revision:
    """Leave one period out of some channels or of all, and out of later files."""
    window = open_window(store, name)
    sensors = [window.named(one, "channel").name for one in dict.fromkeys(new.channels or ())]
    periods = typed_periods(sensors or ["All"], new.start, new.stop, new.reason, window.timezone)
    return add_periods(store, name, periods)
