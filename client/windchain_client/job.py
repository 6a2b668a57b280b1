"""A job on a service."""

import io
import json
import os
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import ExitStack, nullcontext
from typing import TYPE_CHECKING, Any, Literal, Self
from urllib.parse import quote
from warnings import warn

from windchain import WindchainError
from windchain._core import Cover, LogoLike, Paragraphs, progress_bar, saving
from windchain.io import WARNINGS_HEADER, file_format
from windchain_client.connection import Connection
from windchain_client.errors import JobError
from windchain_shared.kinds import KINDS, result_type

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from windchain._core import Result

_LONGEST_QUERY_TEXT = 1000

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

_WATCHED_POLL_SECONDS = 0.5
_QUIET_POLL_SECONDS = 20.0


class Job:
    """A job's last known state, which `refresh` and `wait` update. Get one from a `Client`.

    Each method that gives an output first waits for the job, and raises `JobError` if it fails.

    Attributes
    ----------
    id, kind : str
        The job's id and its kind.
    status : {"queued", "running", "succeeded", "failed", "cancelled"}
        The job's status.
    progress : float
        From 0 to 1.
    error : str or None
        Why it failed.
    spec : dict
        The request, with its defaults filled in.
    labels : dict of str to str
        The labels that it was submitted with.
    priority : {"low", "normal", "high"}
        Its priority in the queue.
    document : dict
        The service's complete JSON for the job.
    """

    def __init__(self, connection: Connection, document: dict[str, Any]) -> None:
        self._connection, self._path = connection, f"/v1/jobs/{document['id']}"
        self._take(document)

    def __repr__(self) -> str:
        state = f"{self.progress:.0%} done" if self.status == "running" else self.status
        return f"<Job {self.id}: {self.kind}, {state}>"

    @property
    def ended(self) -> bool:
        """Whether the status is final."""
        return self.status not in ("queued", "running")

    def refresh(self) -> Self:
        """Fetch the job's current state."""
        return self._take(self._connection.json("GET", self._path))

    def cancel(self) -> Self:
        """Cancel the job. A job that has already ended is not changed."""
        return self._take(self._connection.json("POST", f"{self._path}/cancel"))

    def rerun(self, changes: Mapping[str, object] | None = None, /, **fields: object) -> "Job":
        """Submit this job's request again, with its labels and seed, on the newest data.

        Parameters
        ----------
        changes : mapping, optional
            Fields to replace. None resets a field to its default, and a dotted name such as
            ``"model.memory"`` or ``"labels.round"`` changes a part of one.
        **fields
            The same, as keywords: ``job.rerun(hub_height_m=100)``.

        Returns
        -------
        Job
            The new job. This one stays as it is.
        """
        body, headers = {**(changes or {}), **fields}, {"Idempotency-Key": uuid.uuid4().hex}
        document = self._connection.json("POST", f"{self._path}/rerun", body, headers=headers)
        return Job(self._connection, document)

    def delete(self) -> None:
        """Delete a job that has ended, with its result and trajectories."""
        self._connection.json("DELETE", self._path)

    def wait(
        self, timeout: float | None = None, progress: bool | Callable[[Self], object] = True
    ) -> Self:
        """Wait until the job has succeeded.

        Parameters
        ----------
        timeout : float, optional
            Raise `TimeoutError` after this many seconds. The job keeps running.
        progress : bool or callable, default True
            Show a bar in a terminal or a notebook. A function is called with the job instead,
            about twice a second.
        """
        give_up = time.monotonic() + (float("inf") if timeout is None else timeout)
        poll = _WATCHED_POLL_SECONDS if progress else _QUIET_POLL_SECONDS
        with ExitStack() as stack:
            wanted = progress is True and not self.ended
            bar = stack.enter_context(progress_bar(self.kind)) if wanted else None
            while not self.ended:
                seconds = round(max(min(poll, give_up - time.monotonic()), 0), 3)
                self._take(self._connection.json("GET", self._path, query={"wait": seconds}))
                if bar:
                    bar(self.progress)
                elif callable(progress):
                    progress(self)
                if not self.ended and time.monotonic() >= give_up:
                    why = self.document["waiting"] or "It has not been cancelled."
                    raise TimeoutError(f"Job {self.id} is {self.status} after {timeout} s. {why}")
        if self.status != "succeeded":
            ending = f"failed: {self.error}" if self.error else "was cancelled."
            raise JobError(f"The {self.kind} job {self.id} {ending}")
        return self

    def to_dict(self) -> dict[str, Any]:
        """Return the result as the service's JSON, with its `provenance` and any `model_id`."""
        self.wait()
        document: dict[str, Any] = self._connection.json("GET", f"{self._path}/result")
        return document

    def result(self) -> "Result":
        """Return the result as the library's class: an `Assessment` for `assess`, and so on."""
        if self.kind not in KINDS:
            raise WindchainError(
                f"This release of Windchain has no job kind {self.kind}. Upgrade, or use to_dict()."
            )
        return result_type(self.kind).from_dict(self.to_dict())

    def compare(self, other: "Job | str") -> dict[str, Any]:
        """Set this result beside another, of any kind.

        Parameters
        ----------
        other : Job or str
            The second job, or its id. Each difference is its figure minus this job's.

        Returns
        -------
        dict
            The `inputs` that differ, the main `figures`, the `losses`, and `notices` about the
            differences. `first` and `second` hold the notices that only one result has.
        """
        if isinstance(other, str):
            path = f"/v1/jobs/{quote(other, safe='')}"
            other = Job(self._connection, self._connection.json("GET", path))
        path = f"/v1/jobs/{self.wait().id}/comparison/{other.wait().id}"
        document: dict[str, Any] = self._connection.json("GET", path)
        return document

    def to_frame(self) -> "pd.DataFrame":
        """Return the result's main table."""
        return self.result().to_frame()

    def update_report(
        self,
        *,
        title: str | None = None,
        client: str | None = None,
        author: str | None = None,
        revision: str | None = None,
        logo: LogoLike = None,
        paragraphs: Paragraphs = None,
    ) -> Self:
        """Keep these with the job, for every later download and rerun.

        Parameters
        ----------
        title, client, author, revision, logo, paragraphs : optional
            As in `report`. None leaves one as it is, and an empty text removes it.
        """
        texts = {"title": title, "client": client, "author": author, "revision": revision}
        given = {"logo": logo, "paragraphs": paragraphs}
        removed = {name: None for name, one in given.items() if one is not None}
        changes = removed | Cover.of(logo or None, paragraphs, **texts).as_json()
        return self._take(self._connection.json("PATCH", f"{self._path}/report", changes))

    def report(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        subject: str | None = None,
        title: str | None = None,
        client: str | None = None,
        author: str | None = None,
        revision: str | None = None,
        logo: LogoLike = None,
        paragraphs: Paragraphs = None,
        member: str | None = None,
    ) -> str:
        """Return the report as one HTML page.

        What is not given here is taken from the job: see `update_report`.

        Parameters
        ----------
        path : str or path, optional
            A file to write it to.
        subject : str, optional
            The site's name, in place of the stored one.
        title, client, author, revision : str, optional
            The texts of the report's cover.
        logo : str, Path or bytes, optional
            The author's logo: a PNG or JPEG file of at most 1 MB, or its content.
        paragraphs : str or list of str, optional
            Up to 20 paragraphs of the author's own, shown as plain text. An empty line ends one.
        member : str, optional
            For a study: the member to report on.

        Returns
        -------
        str
            The HTML.
        """
        cover = Cover.of(
            logo,
            paragraphs,
            subject=subject,
            title=title,
            client=client,
            author=author,
            revision=revision,
        )
        return self._with_cover("report", path, cover, member).decode()

    def to_xlsx(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        subject: str | None = None,
        title: str | None = None,
        client: str | None = None,
        author: str | None = None,
        revision: str | None = None,
        logo: LogoLike = None,
        paragraphs: Paragraphs = None,
        member: str | None = None,
    ) -> bytes:
        """Return the result's tables as one Excel workbook.

        Parameters
        ----------
        path, subject, title, client, author, revision, logo, paragraphs, member : optional
            As in `report`.

        Returns
        -------
        bytes
            The file's content.
        """
        cover = Cover.of(
            logo,
            paragraphs,
            subject=subject,
            title=title,
            client=client,
            author=author,
            revision=revision,
        )
        return self._with_cover("workbook", path, cover, member)

    def to_tab(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        subject: str | None = None,
        member: str | None = None,
        latitude: float | None = None,
        longitude: float | None = None,
    ) -> str:
        """Return the hub-height wind climate of an assessment or a farm, as a WAsP `.tab` file.

        Parameters
        ----------
        path, subject, member : optional
            As in `report`.
        latitude, longitude : float, optional
            The site's position, in degrees north and east. By default its saved one, or else 0.

        Returns
        -------
        str
            The file's text.
        """
        place = {"latitude": latitude, "longitude": longitude}
        return self._saved(
            "wind-climate", path, None, subject=subject, member=member, **place
        ).decode()

    def trajectories(self) -> "pd.DataFrame":
        """Return the series that the job kept, indexed by time."""
        import pandas as pd

        table = pd.read_parquet(self._fetched("trajectories", format="parquet"))
        return table.set_index(table.columns[0])

    def to_xarray(self) -> "xr.Dataset":
        """Return the stored series, with the variables of their NetCDF file.

        Returns
        -------
        xarray.Dataset
            `wind_speed` in m/s, and any `wind_from_direction` in degrees and net `power` in kW,
            over `time` and `trajectory`.
        """
        import xarray as xr

        in_seconds = xr.coders.CFDatetimeCoder(time_unit="s")  # Nanoseconds end in 2262.
        content = self._fetched("trajectories", format="nc")
        return xr.load_dataset(content, engine="h5netcdf", decode_times=in_seconds)

    def save_trajectories(
        self,
        path: str | os.PathLike[str],
        *,
        trajectory: int | None = None,
        year: int | None = None,
        member: str | None = None,
        progress: bool = True,
    ) -> None:
        """Write the stored series to a file, without loading them into memory.

        Parameters
        ----------
        path : str or Path
            Ends in .csv, .parquet, .nc (CF NetCDF) or .srw (SAM).
        trajectory, year : int, optional
            For SAM, whose file holds one year: the trajectory and its year. Both default to 0.
        member : str, optional
            For SAM: the member of a study. By default, the first.
        progress : bool, default True
            Whether a terminal or a notebook shows a bar.

        Warns
        -----
        UserWarning
            If the file for SAM leaves something out, or fills it with standard values.
        """
        query: dict[str, object] = {"format": file_format(path), "trajectory": trajectory}
        query |= {"year": year, "member": member}
        self.wait(progress=progress)
        shown = progress_bar("Writing the series") if progress else nullcontext()
        with shown as bar, saving(path) as file:
            headers = self._connection.download(f"{self._path}/trajectories", query, file, bar)
        for warning in json.loads(headers.get(WARNINGS_HEADER, "[]")):
            warn(warning, stacklevel=2)

    def _with_cover(
        self, output: str, path: str | os.PathLike[str] | None, cover: Cover, member: str | None
    ) -> bytes:
        """Fetch a report or a workbook. A logo or a long text does not fit in a query string."""
        fields = cover.as_json() | {"member": member}
        if cover.logo or len("".join(cover.paragraphs).encode()) > _LONGEST_QUERY_TEXT:
            return self._saved(output, path, fields)
        return self._saved(output, path, None, **fields)

    def _saved(
        self, output: str, path: str | os.PathLike[str] | None, body: object, **query: object
    ) -> bytes:
        content = self._fetched(output, body, **query).getvalue()
        if path is not None:
            with saving(path) as file:
                file.write(content)
        return content

    def _fetched(self, output: str, body: object = None, **query: object) -> io.BytesIO:
        self.wait()
        content = io.BytesIO()
        self._connection.download(f"{self._path}/{output}", query, content, body=body)
        content.seek(0)
        return content

    def _take(self, document: dict[str, Any]) -> Self:
        self.document = document
        self.id: str = document["id"]
        self.kind: str = document["kind"]
        self.status: Status = document["status"]
        self.progress: float = document["progress"]
        self.error: str | None = document["error"]
        self.spec: dict[str, Any] = document["spec"]
        self.labels: dict[str, str] = document.get("labels", {})
        self.priority: str = document.get("priority", "normal")
        return self
