"""A service's sites, turbines and jobs."""

import os
import uuid
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, Unpack

from windchain_client.connection import Connection, segment, site_path
from windchain_client.filters import Filter, filter_query
from windchain_client.job import Job
from windchain_client.site_data import SiteData
from windchain_client.site_history import SiteHistory
from windchain_client.uploads import (
    File,
    Reading,
    Upload,
    as_query,
    companions,
    opened,
)

if TYPE_CHECKING:
    import pandas as pd

    from windchain import Dataset, ProductionRecord

_DEFAULT_URL = "http://127.0.0.1:8000"
_PAGE = 500


class Client(SiteData, SiteHistory):
    """The sites, turbines and jobs of a Windchain service.

    Parameters
    ----------
    url : str, optional
        By default WINDCHAIN_URL, else http://127.0.0.1:8000.
    api_key : str, optional
        By default WINDCHAIN_API_KEY.
    retry_seconds : float, default 60
        How long a call is retried after a restart, a full queue or a lost response. A retry never
        creates a second job.
    """

    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, retry_seconds: float = 60
    ) -> None:
        url = url or os.environ.get("WINDCHAIN_URL") or _DEFAULT_URL
        key = os.environ.get("WINDCHAIN_API_KEY") if api_key is None else api_key
        self._connection = Connection(url, key, retry_seconds)
        self.url = self._connection.url

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Jobs keep running."""
        self._connection.close()

    def upload(
        self,
        site: str,
        data: "File | pd.Series[float] | Dataset | pd.DataFrame | ProductionRecord",
        *,
        replace: bool = False,
        one_off: bool = False,
        **reading: Unpack[Reading],
    ) -> Upload:
        """Add data to a site, and create the site if it is new.

        Parameters
        ----------
        site : str
            The site's name.
        data : str, Path, bytes, Series, Dataset, DataFrame or ProductionRecord
            A file, by its path or its content; speeds in m/s; every channel of a mast; or a farm's
            production. With `production=True`, a Series is a meter's power in kW. With
            `prices=True`, or if its name is `price`, it is market prices per MWh.
        replace : bool, default False
            Overwrite stored values that differ. Otherwise such an upload is refused.
        one_off : bool, default False
            The file is laid out unlike the site's others, so the options that describe a layout are
            neither recalled nor remembered. This always holds for a Series or a Dataset.
        **reading
            The options of `windchain.read_dataset`. The site remembers them for its next file.
            With `production=True` the file is an operating farm's, and the options are those of
            `windchain.read_production`. With `prices=True` they are those of
            `windchain.read_prices`.

        Returns
        -------
        Upload
        """
        if not isinstance(data, str | os.PathLike | bytes):
            from windchain_client.datasets import in_memory_file  # pandas is slow to import

            (data, reading), one_off = in_memory_file(data, reading), True
        query = as_query(reading) | {"replace": replace, "one_off": one_off or None}
        return Upload._of(self._send(site_path(site, "data"), data, query, reading))

    def upload_sites(
        self,
        file: File,
        *,
        prefix: str = "",
        replace: bool = False,
        one_off: bool = False,
        **reading: Unpack[Reading],
    ) -> list[Upload]:
        """Add each turbine of a wide or long file to the site that is named after it.

        Parameters
        ----------
        file : str, Path or bytes
            Its path, or its content.
        prefix : str, optional
            Text to put before each site's name.
        replace, one_off, **reading
            As for `upload`.

        Returns
        -------
        list of Upload
        """
        query = as_query(reading) | {
            "prefix": prefix,
            "replace": replace,
            "one_off": one_off or None,
        }
        return [Upload._of(one) for one in self._send("/v1/sites", file, query, reading)["items"]]

    def _send(self, path: str, file: File, query: dict[str, object], reading: Reading) -> Any:
        beside = companions(reading)
        with opened(file) as content:
            return self._connection.json("POST", path, query=query, file=content, companions=beside)

    def upload_turbine(
        self,
        name: str,
        file: File,
        *,
        mode: str | None = None,
        curve_density_kg_m3: float | None = None,
    ) -> dict[str, Any]:
        """Store a power curve under a name that jobs can use.

        Parameters
        ----------
        name : str
            The name that a job gives as its `turbine`.
        file : str, Path or bytes
            Any file that `windchain.read_curve` reads.
        mode : str, optional
            The operating mode to take from a file with several curves.
        curve_density_kg_m3 : float, optional
            The file's curve nearest this air density is taken.

        Returns
        -------
        dict
            The turbine as it was stored.
        """
        with opened(file) as content:
            path = f"/v1/turbines/{segment(name)}"
            query: dict[str, object] = {"mode": mode, "curve_density_kg_m3": curve_density_kg_m3}
            turbine: dict[str, Any] = self._connection.json("PUT", path, query=query, file=content)
        return turbine

    def submit(self, spec: Mapping[str, object], *, idempotency_key: str | None = None) -> Job:
        """Start a job.

        Parameters
        ----------
        spec : mapping
            The job's `kind` and its fields.
        idempotency_key : str, optional
            The same key gives the same job, even in another program.

        Returns
        -------
        Job
            The accepted job. Its methods that return an output wait until it has ended.
        """
        headers = {"Idempotency-Key": idempotency_key or uuid.uuid4().hex}
        document = self._connection.json(
            "POST", "/v1/jobs", _with_flow_cropped(spec), headers=headers
        )
        return Job(self._connection, document)

    def job(self, id: str) -> Job:
        """Return a job that was submitted earlier.

        Parameters
        ----------
        id : str
            Its `Job.id`.

        Returns
        -------
        Job
        """
        return Job(self._connection, self.request("GET", f"/v1/jobs/{segment(id)}"))

    def jobs(self, *, limit: int = 50, **matching: Unpack[Filter]) -> list[Job]:
        """List the newest jobs that match a filter.

        Parameters
        ----------
        limit : int, default 50
            The largest number of jobs to return.
        **matching
            Any of `status`, `kind`, `site`, `schedule_id`; `labels`, a mapping in which None
            stands for any value; `key_id`, the API key that submitted them; and `before`, which
            selects jobs submitted before that time (UTC unless it has a time zone). A label's case
            and blanks do not count, unless `exact_labels` is True.

        Returns
        -------
        list of Job
        """
        found: list[Job] = []
        query = filter_query(matching)
        while len(found) < limit:
            page = self.request("GET", "/v1/jobs", limit=min(limit - len(found), _PAGE), **query)
            found += [Job(self._connection, document) for document in page["items"]]
            if page["next_cursor"] is None:
                break
            query["cursor"] = page["next_cursor"]
        return found

    def cancel_jobs(self, *, all: bool = False, **matching: Unpack[Filter]) -> int:
        """Stop the matching jobs that have not ended.

        Parameters
        ----------
        all : bool, default False
            Select every job. Needed if there is no filter.
        **matching
            As for `jobs`, but labels must match exactly, unless `exact_labels` is False.

        Returns
        -------
        int
            How many were stopped.
        """
        query = filter_query(matching) | {"all": all}
        return int(self._connection.json("POST", "/v1/jobs/cancel", query=query)["count"])

    def delete_jobs(self, *, all: bool = False, **matching: Unpack[Filter]) -> int:
        """Delete the matching jobs that have ended, with their results.

        Parameters
        ----------
        all : bool, default False
            Select every job. Needed if there is no filter.
        **matching
            As for `jobs`, but labels must match exactly, unless `exact_labels` is False.

        Returns
        -------
        int
            How many were deleted.
        """
        query = filter_query(matching) | {"all": all}
        return int(self._connection.json("DELETE", "/v1/jobs", query=query)["count"])

    def request(self, method: str, path: str, body: object = None, /, **query: object) -> Any:
        """Call any route and return its JSON: `request("PUT", "/v1/sites/a", {"height_m": 80})`.

        Parameters
        ----------
        method : str
            The HTTP method. A POST that may have arrived is not retried.
        path : str
            The path from the service's root.
        body : object, optional
            Sent as JSON.
        **query
            The query's parameters.

        Warns
        -----
        UserWarning
            If it deletes a site, a turbine or a model that a schedule uses. With `if_unused=True`
            such a deletion is refused.
        """
        repeatable = method.upper() != "POST"
        return self._connection.json(method, path, body, query=query, repeatable=repeatable)


def _with_flow_cropped(spec: Mapping[str, object]) -> Mapping[str, object]:
    """Keep only the needed points of a flow model. Without one, NumPy is not imported."""
    members = spec.get("members") if isinstance(spec, Mapping) else None
    parts = members if isinstance(members, list) else [spec]
    if not any(isinstance(part, Mapping) and "flow" in part for part in parts):
        return spec
    from windchain.io import with_flow_cropped

    return with_flow_cropped(spec)
