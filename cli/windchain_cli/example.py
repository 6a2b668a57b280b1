"""`windchain example`: write a real farm's files, so that no checkout is needed to try them."""

import gzip
from pathlib import Path
from typing import Annotated

import typer

from windchain import InputError
from windchain._core import saving
from windchain.example import (
    EXAMPLE_HEIGHT_M,
    EXAMPLE_LAYOUT,
    EXAMPLE_PRICES,
    EXAMPLE_REFERENCE,
    EXAMPLE_SCADA,
    EXAMPLE_SITE,
)
from windchain_cli.printing import say_table

_MAST_PREAMBLE = f"""\
# La Haute Borne: the mean of four nacelles' wind, in place of a mast's.
# Derived from ENGIE's open data, updated 9 October 2019, Etalab Open Licence 2.0.
# Anemometer height: {EXAMPLE_HEIGHT_M:g} m
"""
_SCADA_PREAMBLE = """\
# La Haute Borne: four Senvion MM82 turbines of 2,050 kW.
# From ENGIE's open data, updated 9 October 2019, Etalab Open Licence 2.0.
"""
_REFERENCE_PREAMBLE = """\
# ERA5 at La Haute Borne, CC BY 4.0.
# Contains modified Copernicus Climate Change Service information 2020.
"""


def example(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write them.")] = Path(),
) -> None:
    """Write a real farm's files to try: wind, a reference, layout, SCADA and made-up prices.

    Example: windchain example
    """
    files = {
        folder / "mast.csv": (
            _MAST_PREAMBLE.encode() + gzip.decompress(EXAMPLE_SITE.read_bytes()),
            "La Haute Borne's speed and direction, every ten minutes of 2014 and 2015",
        ),
        folder / "era5.csv": (
            _REFERENCE_PREAMBLE.encode() + gzip.decompress(EXAMPLE_REFERENCE.read_bytes()),
            "ERA5 at the same place, hourly from 2000 to 2019",
        ),
        folder / "layout.csv": (EXAMPLE_LAYOUT.read_bytes(), "where its four turbines stand"),
        folder / "scada.csv": (
            _SCADA_PREAMBLE.encode() + gzip.decompress(EXAMPLE_SCADA.read_bytes()),
            "each turbine's power and wind speed, every ten minutes of 2014 and 2015",
        ),
        folder / "prices.csv": (
            gzip.decompress(EXAMPLE_PRICES.read_bytes()),
            "made-up hourly prices for 2014 and 2015, which fall with its wind",
        ),
    }
    for path, (content, _) in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(
                f"{path} exists, and differs from the example's. Name a new folder: "
                "windchain example haute-borne"
            )
    for path, (content, _) in files.items():
        with saving(path) as file:
            file.write(content)
    say_table(None, [(str(path), about) for path, (_, about) in files.items()])
