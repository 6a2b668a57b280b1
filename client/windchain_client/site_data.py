"""The client's calls that look at a site's data, and that handle its exclusions one by one."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, cast

from windchain._core import saving
from windchain_client.connection import Connection, segment, site_path

Moment = str | date | None
Names = str | Sequence[str] | None
_PERIODS = "exclusions/periods"


class SiteData:
    """The part of `Client` that reads a site's values. A time without an offset is the site's."""

    _connection: Connection

    def site_series(
        self,
        site: str,
        channels: Names = None,
        *,
        ratios: Names = None,
        start: Moment = None,
        stop: Moment = None,
        buckets: int | None = None,
    ) -> dict[str, Any]:
        """Return channels and ratios of speeds over time, thinned to buckets that keep the peaks.

        Parameters
        ----------
        site : str
            The site's name.
        channels : str or list of str, optional
            By default, all of them, or none if there are `ratios`.
        ratios : str or list of str, optional
            Pairs of speeds, such as "Spd80mN/Spd80mS".
        start, stop : str or datetime, optional
            The period, which ends just before `stop`. By default, the whole record.
        buckets : int, optional
            The most buckets to return: 1,000 by default, and 1,500 at most.

        Returns
        -------
        dict
            The buckets' `times`, the `channels` with each bucket's `low`, `mean` and `high`, and
            the `ratios`.
        """
        query = {"channel": _names(channels), "ratio": _names(ratios), "buckets": buckets}
        return self._read(site, "series", query | _period(start, stop))

    def site_ratios(
        self, site: str, ratios: Names, direction: str, *, start: Moment = None, stop: Moment = None
    ) -> dict[str, Any]:
        """Return ratios of speeds in 36 sectors of direction, without faulty values.

        Parameters
        ----------
        site : str
            The site's name.
        ratios : str or list of str
            Pairs of speeds, such as "Spd80mN/Spd80mS".
        direction : str
            The vane's channel.
        start, stop : str or datetime, optional
            The period, as for `site_series`.

        Returns
        -------
        dict
            The `sectors_deg` and the `ratios`.
        """
        query = {"ratio": _names(ratios), "direction": direction}
        return self._read(site, "ratios", query | _period(start, stop))

    def site_marks(
        self, site: str, channels: Names = None, *, start: Moment = None, stop: Moment = None
    ) -> dict[str, Any]:
        """Return what cleaning leaves out or corrects, or when turbines were down or derated.

        Parameters
        ----------
        site : str
            The site's name.
        channels : str or list of str, optional
            By default, all of them.
        start, stop : str or datetime, optional
            The period, as for `site_series`. Marks less than a thousandth of it apart are joined.

        Returns
        -------
        dict
            The `marks`, each with its `channel`, `cause`, `steps` and `periods`.
        """
        return self._read(site, "marks", {"channel": _names(channels)} | _period(start, stop))

    def site_power(
        self, site: str, turbine: str, *, start: Moment = None, stop: Moment = None
    ) -> dict[str, Any]:
        """Return a turbine's power against its wind speed, thinned so that outliers are kept.

        Parameters
        ----------
        site : str
            The name of a site that holds SCADA.
        turbine : str
            The turbine's name.
        start, stop : str or datetime, optional
            The period, as for `site_series`.

        Returns
        -------
        dict
            The `states`, each with its `times`, `speed_ms` and `power_kw`.
        """
        return self._read(site, "power", {"turbine": turbine} | _period(start, stop))

    def download_site(
        self,
        site: str,
        path: str | os.PathLike[str],
        channels: Names = None,
        *,
        start: Moment = None,
        stop: Moment = None,
        as_measured: bool = False,
    ) -> None:
        """Write a site's values to a CSV file, as they are before the automatic cleaning.

        Parameters
        ----------
        site : str
            The site's name.
        path : str or Path
            The file to write.
        channels : str or list of str, optional
            By default, all of them.
        start, stop : str or datetime, optional
            The period, as for `site_series`.
        as_measured : bool, default False
            Whether to include the values that flags and exclusions leave out.
        """
        query = {"channel": _names(channels), "as_measured": as_measured} | _period(start, stop)
        with saving(path) as file:
            self._connection.download(site_path(site, "data.csv"), query, file)

    def exclusions(self, site: str) -> list[dict[str, Any]]:
        """List the periods that a site leaves out, oldest entry first.

        Parameters
        ----------
        site : str
            The site's name.

        Returns
        -------
        list of dict
            Each has its `id`, `sensor`, `start`, `stop` and `reason`.
        """
        return list(self._read(site, "exclusions", {})["items"])

    def download_exclusions(self, site: str, path: str | os.PathLike[str]) -> None:
        """Write the periods that a site leaves out as a list that `exclude` reads.

        Parameters
        ----------
        site : str
            The site's name.
        path : str or Path
            The CSV file to write.
        """
        with saving(path) as file:
            self._connection.download(site_path(site, "exclusions.csv"), {}, file)

    def exclude_period(
        self, site: str, start: Moment, stop: Moment, reason: str, channels: Names = None
    ) -> dict[str, Any]:
        """Leave one period out of a site's record, and out of its later files.

        Parameters
        ----------
        site : str
            The site's name.
        start, stop : str, datetime or None
            The period, which ends just before `stop`. None leaves that end open.
        reason : str
            Up to 60 characters.
        channels : str or list of str, optional
            By default, all of them.

        Returns
        -------
        dict
            As for `exclude`.
        """
        body = {"reason": reason, "channels": _names(channels)} | _period(start, stop)
        return cast(dict[str, Any], self._connection.json("POST", site_path(site, _PERIODS), body))

    def undo_exclusion(self, site: str, id: str) -> dict[str, Any]:
        """Take one period back. Values that a flag or another period covers stay left out.

        Parameters
        ----------
        site : str
            The site's name.
        id : str
            One of those that `exclusions` lists.

        Returns
        -------
        dict
            As for `exclude`.
        """
        path = site_path(site, f"{_PERIODS}/{segment(id)}")
        return cast(dict[str, Any], self._connection.json("DELETE", path, repeatable=False))

    def _read(self, site: str, part: str, query: Mapping[str, object]) -> dict[str, Any]:
        return cast(
            dict[str, Any], self._connection.json("GET", site_path(site, part), query=query)
        )


def _names(names: Names) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else list(names)


def _period(start: Moment, stop: Moment) -> dict[str, Any]:
    ends = {"start": start, "stop": stop}
    return {name: end.isoformat() if isinstance(end, date) else end for name, end in ends.items()}
