"""Looking at a site's data, downloading it, and leaving single periods out of it."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from typing import Annotated, Any, TypeVar
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from windchain import InputError
from windchain.io import channels_csv
from windchain_api.bodies import JsonRoute, TheStore
from windchain_api.queries import Options
from windchain_api.routes.sites import read_upload
from windchain_api.streaming import FileStream
from windchain_shared.db.store import Store
from windchain_shared.documents import Page
from windchain_shared.resources import exclusions, marks, revisions, scatters, views
from windchain_shared.resources.exclusions import Exclusion, NewExclusion
from windchain_shared.resources.memory import release_memory
from windchain_shared.resources.revisions import Revision
from windchain_shared.resources.windows import Window, open_window

router = APIRouter(prefix="/v1/sites/{site}", tags=["sites"], route_class=JsonRoute)

Value = TypeVar("Value")
MOST_CHANNELS, MOST_RATIOS = 50, 16
_CSV: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}}}
}
# Views have threads of their own, since the allocator keeps freed memory for each thread. The first
# marks of a version are slow, so they queue apart.
_VIEWS, _MARKS = ThreadPoolExecutor(2, "views"), ThreadPoolExecutor(1, "marks")
_RATIO = "Two speeds with a slash between them, such as `Spd80mN/Spd80mS`."


class PeriodOptions(Options):
    """A period. A time without an offset is on the site's clock."""

    start: str | None = Field(default=None, description="Such as `2024-01-31 23:50`.")
    stop: str | None = Field(default=None, description="The period ends just before it.")


class ChannelOptions(PeriodOptions):
    """Channels over a period."""

    channel: list[str] = Field(default=[], description="By default, all.")


class BucketOptions(ChannelOptions):
    """Channels over a period, at the resolution of a plot."""

    buckets: int = Field(default=1000, ge=1, le=1500, description="The most that are returned.")


class ThinningOptions(BucketOptions):
    """Channels and ratios over a period. With a `ratio`, there are no channels by default."""

    ratio: list[str] = Field(default=[], max_length=MOST_RATIOS, description=_RATIO)


class SectorOptions(PeriodOptions):
    """Ratios, and the vane to sort them by."""

    ratio: list[str] = Field(min_length=1, max_length=MOST_RATIOS, description=_RATIO)
    direction: str = Field(description="A channel of direction.")


class TurbineOptions(PeriodOptions):
    """A turbine over a period."""

    turbine: str


class DataOptions(ChannelOptions):
    """The data to download."""

    as_measured: bool = Field(default=False, description="Include the values that are left out.")


@router.get("/series", response_model=views.ThinnedSeries)
async def get_site_series(
    store: TheStore, site: str, options: Annotated[ThinningOptions, Query()]
) -> Response:
    """Return channels and ratios of speeds over time, thinned to buckets that keep the peaks."""

    def thinned(window: Window) -> bytes:
        names = options.channel if options.ratio else _names(window, options)
        return _series_json(window, _few(names), tuple(options.ratio), options.buckets)

    content = await _viewed(store, site, options, thinned, _VIEWS)
    return Response(content, media_type="application/json")


@router.get("/ratios")
async def get_site_ratios(
    store: TheStore, site: str, options: Annotated[SectorOptions, Query()]
) -> scatters.SectorRatios:
    """Return ratios of speeds in 36 sectors of direction, without faulty values."""
    view = partial(_sector_ratios, ratios=tuple(options.ratio), direction=options.direction)
    return await _viewed(store, site, options, view, _MARKS)


@router.get("/marks")
async def get_site_marks(
    store: TheStore, site: str, options: Annotated[BucketOptions, Query()]
) -> marks.Marks:
    """Return what cleaning leaves out or corrects, or when turbines were down or derated."""

    def marked(window: Window) -> marks.Marks:
        return marks.marks_in(window, _names(window, options), options.buckets)

    return await _viewed(store, site, options, marked, _MARKS)


@router.get("/power")
async def get_site_power(
    store: TheStore, site: str, options: Annotated[TurbineOptions, Query()]
) -> scatters.PowerScatter:
    """Return a turbine's power against its wind speed, thinned so that outliers are kept."""
    view = partial(scatters.power_scatter, turbine=options.turbine)
    return await _viewed(store, site, options, view, _MARKS)


@router.get("/data.csv", response_class=Response, responses=_CSV)
async def download_site_data(
    store: TheStore, site: str, options: Annotated[DataOptions, Query()]
) -> Response:
    """Download a site's values, before the automatic cleaning. Each heading states its unit."""

    def written(window: Window) -> Iterator[bytes]:
        names = [window.named(name, "channel").name for name in _names(window, options)]
        pieces = enumerate(window.pieces(names))
        return (channels_csv(piece, at == 0, options.as_measured) for at, piece in pieces)

    parts = await _viewed(store, site, options, written, _VIEWS)

    async def rows() -> AsyncIterator[bytes]:
        while part := await asyncio.wrap_future(_VIEWS.submit(lambda: next(parts, b""))):
            yield part

    return FileStream(rows(), media_type="text/csv", headers=_attachment(f"{site}.csv"))


@router.get("/exclusions")
def list_exclusions(store: TheStore, site: str) -> Page[Exclusion]:
    """List the periods that a site leaves out, oldest entry first."""
    return Page[Exclusion](items=exclusions.list_exclusions(store, site))


@router.get("/exclusions.csv", response_class=Response, responses=_CSV)
def download_exclusions(store: TheStore, site: str) -> Response:
    """Download those periods as an exclusion list."""
    content = exclusions.exclusions_csv(store, site)
    return Response(content, media_type="text/csv", headers=_attachment(f"{site}-exclusions.csv"))


@router.post("/exclusions/periods")
async def add_exclusion(
    request: Request, store: TheStore, site: str, new: NewExclusion
) -> Revision:
    """Leave one period out of a site's record and its later files, as a new version."""
    return await read_upload(request, partial(exclusions.add_exclusion, store, site, new))


@router.delete("/exclusions/periods/{id}")
async def remove_exclusion(request: Request, store: TheStore, site: str, id: str) -> Revision:
    """Take one period back, as a new version. Values that another period covers stay out."""
    return await read_upload(request, partial(revisions.remove_period, store, site, id))


async def _viewed(
    store: Store,
    site: str,
    period: PeriodOptions,
    view: Callable[[Window], Value],
    threads: ThreadPoolExecutor,
) -> Value:
    def run() -> Value:
        try:
            return view(open_window(store, site, period.start, period.stop))
        finally:
            release_memory()

    return await asyncio.wrap_future(threads.submit(run))


def _names(window: Window, options: ChannelOptions) -> list[str]:
    return options.channel or [one.name for one in window.channels]


def _few(names: list[str]) -> tuple[str, ...]:
    if len(names) > MOST_CHANNELS:
        raise InputError(
            f"A view holds up to {MOST_CHANNELS} channels, not {len(names):,}. Choose fewer.",
            "channel",
        )
    return tuple(names)


@lru_cache(maxsize=8)
def _series_json(
    window: Window, names: tuple[str, ...], ratios: tuple[str, ...], buckets: int
) -> bytes:
    return views.thinned_series(window, names, ratios, buckets).model_dump_json().encode()


_sector_ratios = lru_cache(maxsize=8)(scatters.sector_ratios)


def _attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
