"""What a site's page says of its data, and of deleting it."""

from dataclasses import replace
from datetime import datetime

import pandas as pd

from windchain._core import counted
from windchain.records import WIND, DataSummary, lone_speed
from windchain.reports import span
from windchain_shared.db.store import Store
from windchain_shared.provenance import DataPin
from windchain_shared.resources.models import count_models
from windchain_shared.resources.sites import Site, count_versions
from windchain_shared.resources.versions import read_layout, read_summary


def data_in_use(store: Store, pin: DataPin) -> DataSummary:
    """Return a version's summary with the site's height and time zone, as jobs get its data."""
    data = read_summary(store, pin)
    if data.timezone and (zone := pin.timezone):
        data = replace(data, timezone=zone, first=_in(zone, data.first), last=_in(zone, data.last))
    if data.holds != WIND:
        return data
    layout = read_layout(store, pin)
    speeds = [speed] if (speed := lone_speed(layout)) else layout.measuring("speed")
    if speed is None and (pin.height_m is None or len({one.height_m for one in speeds}) > 1):
        return data  # A mast's levels keep their own heights.
    names = {one.name for one in speeds}
    channels = (
        replace(one, height_m=pin.height_m) if one.name in names else one for one in data.channels
    )
    return replace(data, height_m=pin.height_m, channels=tuple(channels))


def deleted_with(store: Store, site: Site) -> str:
    """Say what deleting a site destroys."""
    if (data := site.data) is None:
        return "The site holds no data."
    parts = [
        f"its record from {span(data)} ({counted(data.valid, 'value')} and "
        f"{counted(len(data.channels), 'channel')})",
        counted(count_versions(store, site.name), "version"),
    ]
    if periods := site.reading.exclude:
        parts.append(counted(periods, "excluded period"))
    if models := count_models(store, site.name):
        parts.append(counted(models, "fitted model"))
    return (
        f"This deletes {', '.join(parts[:-1])} and {parts[-1]}. Its finished jobs keep their "
        "results."
    )


def _in(zone: str, moment: datetime) -> datetime:
    return pd.Timestamp(moment).tz_convert(zone).to_pydatetime()
