"""Sites and their data."""

from collections.abc import Callable
from functools import partial
from typing import IO, Annotated, TypeVar

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from windchain.io import ReadOptions
from windchain_api.bodies import (
    COMPANIONS,
    JsonRoute,
    TheFile,
    TheRecordFiles,
    TheStore,
    file_content,
)
from windchain_api.deletions import TheDeleteOptions, deleted
from windchain_api.queries import Options
from windchain_shared.documents import Page
from windchain_shared.resources import revisions, sites, uploads
from windchain_shared.resources.memory import release_memory
from windchain_shared.resources.readings import Option
from windchain_shared.resources.revisions import Revision
from windchain_shared.resources.sites import DataVersion, Site, SiteDetails
from windchain_shared.schemas import as_document

router = APIRouter(prefix="/v1/sites", tags=["sites"], route_class=JsonRoute)

Value = TypeVar("Value")
Uploaded = Annotated[uploads.Upload, *as_document(uploads.Upload)]
_TAKES_A_FILE = {"requestBody": {"required": True, "content": file_content(*COMPANIONS)}}


class UploadOptions(Options):
    """How to read a file, where the file itself does not say. The site remembers these options."""

    column: str | None = Field(
        default=None,
        description="A header, or a height such as `100m`. By default, all levels of a mast.",
    )
    direction: str | None = Field(
        default=None, description="The vane: a header or a height. By default, the nearest."
    )
    where: list[str] = Field(default=[], description="`COLUMN=VALUE`: keep only those rows.")
    unit: str | None = Field(default=None, description="Such as `km/h`, `knots` or `ct/kWh`.")
    timezone: str | None = Field(default=None, description="For time stamps without an offset.")
    dayfirst: bool | None = None
    step: str | None = Field(default=None, description="Average to this step, such as `1h`.")
    production: bool | None = Field(
        default=None,
        description="Keep the file's power, as one operating farm. By default, a new site does so "
        "if the file has power and is not one wind record.",
    )
    prices: bool | None = Field(
        default=None,
        description="Keep the file's market prices alone. By default, a new site does so if the "
        "file has prices and no wind.",
    )
    power_unit: str | None = Field(default=None, description="Such as `kW` or `kWh counter`.")
    rated_power_kw: float | None = Field(
        default=None, gt=0, description="One turbine's, to settle or check the unit of power."
    )
    replace: bool = Field(default=False, description="Overwrite stored values that differ.")
    one_off: bool = Field(
        default=False,
        description="The file is laid out unlike the site's others, so the options that describe a "
        "layout are neither recalled nor remembered.",
    )

    def to_read_options(self, files: dict[str, IO[bytes]]) -> ReadOptions:
        """Return the library's options, including the files that accompany the record."""
        given = self.model_dump(exclude={"replace", "prefix", "one_off"})
        given["where"] = self.where or None
        given |= {name: files[name].read() for name in COMPANIONS if name in files}
        return ReadOptions(**given)


class ManySitesOptions(UploadOptions):
    """Options for a file of several turbines."""

    prefix: str = Field(default="", description="Text to put before each turbine's name.")


class ExclusionOptions(Options):
    """How to read an exclusion list."""

    dayfirst: bool | None = None


class WaveOptions(Options):
    """How to read a file of waves."""

    where: list[str] = Field(default=[], description="`COLUMN=VALUE`: its rows or grid point.")
    timezone: str | None = Field(default=None, description="For time stamps without an offset.")
    dayfirst: bool | None = None


class ForgetOptions(Options):
    """The reading options to forget."""

    option: list[Option] = Field(default=[], description="By default, all of them.")


async def read_upload(request: Request, read: Callable[[], Value]) -> Value:
    """Read a file within the limit on simultaneous reads, and then release its memory."""
    try:
        return await to_thread.run_sync(read, limiter=request.app.state.heavy)
    finally:
        await to_thread.run_sync(release_memory)


@router.get("")
def list_sites(store: TheStore) -> Page[Site]:
    """List all sites."""
    return Page[Site](items=sites.list_sites(store))


@router.post("", status_code=201, openapi_extra=_TAKES_A_FILE)
async def upload_sites(
    request: Request,
    store: TheStore,
    options: Annotated[ManySitesOptions, Query()],
    files: TheRecordFiles,
) -> Page[Uploaded]:
    """Add each turbine of a wide or long file to a site of that name. If one fails, all do."""
    arguments = (store, files["file"], options.to_read_options(files), options.replace)
    add = partial(uploads.add_sites, *arguments, options.prefix, options.one_off)
    made = await read_upload(request, add)
    return Page[Uploaded](items=made)


@router.get("/{site}")
def get_site(store: TheStore, site: str) -> Site:
    """Return a site, with the summary of its data."""
    return sites.get_site(store, site)


@router.put("/{site}")
def put_site(store: TheStore, site: str, details: SiteDetails) -> Site:
    """Create a site, or change its details."""
    return sites.put_site(store, site, details)


@router.delete("/{site}", status_code=204, response_class=Response)
def delete_site(store: TheStore, site: str, options: TheDeleteOptions) -> Response:
    """Delete a site with its data and models. Its finished jobs keep their results."""
    return deleted(store, "site", site, options)


@router.post("/{site}/data", status_code=201, openapi_extra=_TAKES_A_FILE)
async def upload_data(
    request: Request,
    store: TheStore,
    site: str,
    options: Annotated[UploadOptions, Query()],
    files: TheRecordFiles,
) -> Uploaded:
    """Add a file to a site's record, and create the site if needed. A change makes a version.

    Every channel is kept. A multipart body may also hold `data_model`, an IEA Task 43 data model,
    `exclude`, a list of periods to leave out, and `waves`, a second file with the wave height.
    """
    arguments = (store, site, files["file"], options.to_read_options(files), options.replace)
    return await read_upload(request, partial(uploads.add_data, *arguments, options.one_off))


@router.get("/{site}/versions")
def list_versions(store: TheStore, site: str) -> Page[DataVersion]:
    """List the versions of a site's data, newest first."""
    return Page[DataVersion](items=sites.list_versions(store, site))


@router.post("/{site}/versions/{version}/restore")
async def restore_version(request: Request, store: TheStore, site: str, version: int) -> Revision:
    """Make a new version that equals an earlier one, with the reading options of that time."""
    return await read_upload(request, partial(revisions.restore_version, store, site, version))


@router.post(
    "/{site}/exclusions",
    openapi_extra={"requestBody": {"required": True, "content": file_content()}},
)
async def add_exclusions(
    request: Request,
    store: TheStore,
    site: str,
    options: Annotated[ExclusionOptions, Query()],
    file: TheFile,
) -> Revision:
    """Leave a list's periods out of a site's record and its later files, as a new version."""
    add = partial(revisions.add_exclusions, store, site, file.read(), options.dayfirst)
    return await read_upload(request, add)


@router.post(
    "/{site}/waves", openapi_extra={"requestBody": {"required": True, "content": file_content()}}
)
async def add_waves(
    request: Request,
    store: TheStore,
    site: str,
    options: Annotated[WaveOptions, Query()],
    file: TheFile,
) -> Revision:
    """Add the significant wave height of a buoy or a reanalysis to a site, as a new version."""
    add = partial(revisions.add_waves, store, site, file.read(), ReadOptions(**dict(options)))
    return await read_upload(request, add)


@router.delete("/{site}/reading")
def forget_reading(store: TheStore, site: str, options: Annotated[ForgetOptions, Query()]) -> Site:
    """Stop applying remembered reading options to a site's files. Its data does not change."""
    return sites.forget_reading(store, site, options.option)
