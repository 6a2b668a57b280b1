"""The example record: four turbines at La Haute Borne, 2014 and 2015.

ENGIE, La Haute Borne open data, updated 9 October 2019, Etalab Open Licence 2.0.
Its reference is ERA5 at 100 m, hourly from 2000 to 2019: Copernicus Climate Change Service, CC BY
4.0. See NOTICE.
"""

from pathlib import Path

EXAMPLE_FILE = Path(__file__).with_name("la-haute-borne.csv.gz")
EXAMPLE_REFERENCE = Path(__file__).with_name("la-haute-borne-era5.csv.gz")
EXAMPLE_COLUMNS = ("R80711", "R80721", "R80736", "R80790")
EXAMPLE_TURBINE = "senvion-mm82"
EXAMPLE_HEIGHT_M = 80.0

EXAMPLE_SITE = Path(__file__).with_name("la-haute-borne-site.csv.gz")
"""One record for the whole farm, with the wind's direction."""
EXAMPLE_SITE_NAME = "la-haute-borne"
EXAMPLE_SCADA = Path(__file__).with_name("la-haute-borne-scada.csv.gz")
"""The four turbines' power and nacelle wind speed, every ten minutes."""
EXAMPLE_LAYOUT = Path(__file__).with_name("la-haute-borne-layout.csv")

EXAMPLE_PRICES = Path(__file__).with_name("made-up-prices.csv.gz")
"""Hourly prices that are made up, and fall with the example's wind. They are no market's."""
EXAMPLE_PRICES_NAME = "made-up-prices"
