"""The client's calls for how a site is read, its exclusions and its versions."""

from typing import Any, cast

from windchain_client.connection import Connection, segment, site_path
from windchain_client.uploads import File, opened


class SiteHistory:
    """The part of `Client` that changes a site without a wind file."""

    _connection: Connection

    def site(self, site: str) -> dict[str, Any]:
        """Return a site: its details, the summary of its `data`, and the `reading` it remembers.

        Parameters
        ----------
        site : str
            The site's name.

        Returns
        -------
        dict
        """
        return self._about(site, "GET")

    def forget(self, site: str, *options: str) -> dict[str, Any]:
        """Stop applying remembered reading options to a site's files. Its data does not change.

        Parameters
        ----------
        site : str
            The site's name.
        *options : str
            Options of `upload`, such as "unit" or "exclude". By default, all.

        Returns
        -------
        dict
            The site.
        """
        return self._about(site, "DELETE", "reading", query={"option": list(options) or None})

    def exclude(self, site: str, file: File, *, dayfirst: bool | None = None) -> dict[str, Any]:
        """Leave a list's periods out of a site's record, and out of its later files.

        Parameters
        ----------
        site : str
            The site's name.
        file : str, Path or bytes
            brightwind's cleaning file or Windographer's flag log.
        dayfirst : bool, optional
            Whether 01/02/2024 in the list is 1 February.

        Returns
        -------
        dict
            The site, with `notices`, and with `changed` if a new version was made.
        """
        query = {"dayfirst": dayfirst}
        with opened(file) as content:
            return self._about(site, "POST", "exclusions", query=query, file=content)

    def add_waves(
        self,
        site: str,
        file: File,
        *,
        where: str | list[str] | None = None,
        timezone: str | None = None,
        dayfirst: bool | None = None,
    ) -> dict[str, Any]:
        """Add the significant wave height of a buoy or a reanalysis to a site's record.

        Parameters
        ----------
        site : str
            The site's name.
        file : str, Path or bytes
            Wave heights up to six hours apart. They take the place of any that the site has.
        where, timezone, dayfirst : optional
            How to read that file, as for `windchain.read_series`.

        Returns
        -------
        dict
            The site, with `notices`, and with `changed` if a new version was made.
        """
        query = {"where": where, "timezone": timezone, "dayfirst": dayfirst}
        with opened(file) as content:
            return self._about(site, "POST", "waves", query=query, file=content)

    def versions(self, site: str) -> list[dict[str, Any]]:
        """List the versions of a site's data, newest first.

        Parameters
        ----------
        site : str
            The site's name.

        Returns
        -------
        list of dict
            Each has its `version`, `created_at` and `summary`.
        """
        return list(self._about(site, "GET", "versions")["items"])

    def restore(self, site: str, version: int) -> dict[str, Any]:
        """Make a new version that equals an earlier one, with the reading options of that time.

        Parameters
        ----------
        site : str
            The site's name.
        version : int
            One of those that `versions` lists.

        Returns
        -------
        dict
            As for `exclude`.
        """
        return self._about(site, "POST", f"versions/{segment(str(version))}/restore")

    def _about(self, site: str, method: str, part: str = "", **request: Any) -> dict[str, Any]:
        return cast(dict[str, Any], self._connection.json(method, site_path(site, part), **request))
