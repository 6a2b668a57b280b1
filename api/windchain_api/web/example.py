"""Loading the example's sites."""

from fastapi import APIRouter, Response

from windchain._core import counted, listed
from windchain.example import (
    EXAMPLE_COLUMNS,
    EXAMPLE_FILE,
    EXAMPLE_HEIGHT_M,
    EXAMPLE_PRICES,
    EXAMPLE_PRICES_NAME,
    EXAMPLE_REFERENCE,
    EXAMPLE_SITE,
    EXAMPLE_SITE_NAME,
    EXAMPLE_TURBINE,
)
from windchain.io import ReadOptions
from windchain_api.bodies import TheStore
from windchain_api.web.rendering import link, see
from windchain_shared.resources import sites, uploads

router = APIRouter()

_REFERENCE_NAME = "ERA5"
_OWN_FILES = {
    _REFERENCE_NAME: EXAMPLE_REFERENCE,
    EXAMPLE_SITE_NAME: EXAMPLE_SITE,
    EXAMPLE_PRICES_NAME: EXAMPLE_PRICES,
}
EXAMPLE = {
    "names": (*EXAMPLE_COLUMNS, *_OWN_FILES),
    "site": EXAMPLE_SITE_NAME,
    "reference": _REFERENCE_NAME,
    "prices": EXAMPLE_PRICES_NAME,
    "members": EXAMPLE_COLUMNS,
    "turbine": EXAMPLE_TURBINE,
}
"""The example's sites by their use, for the guide on the page of sites."""


@router.post("/example")
def load_example(store: TheStore) -> Response:
    """Add the example's sites. A site that has one of their names is never touched."""
    taken = {site.name for site in sites.list_sites(store)}
    if taken.isdisjoint(EXAMPLE_COLUMNS):  # One reading of the file is quicker than four.
        with EXAMPLE_FILE.open("rb") as file:
            uploads.add_sites(store, file, ReadOptions())
    else:
        for name in set(EXAMPLE_COLUMNS) - taken:
            with EXAMPLE_FILE.open("rb") as file:
                uploads.add_data(store, name, file, ReadOptions(column=name))
    for name, path in _OWN_FILES.items():
        if name not in taken:
            with path.open("rb") as file:
                uploads.add_data(store, name, file, ReadOptions())
    for name in {*EXAMPLE_COLUMNS, EXAMPLE_SITE_NAME} - taken:
        sites.put_site(store, name, sites.SiteDetails(height_m=EXAMPLE_HEIGHT_M))
    kept = [name for name in EXAMPLE["names"] if name in taken]
    added = len(EXAMPLE["names"]) - len(kept)
    warning = f"These sites were here already, and were left as they are: {listed(kept)}."
    done = f"Added {counted(added, 'site')} of the example."
    return see(link("sites", example="yes"), done, *[warning] * bool(kept))
