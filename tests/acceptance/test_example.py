"""`windchain example` gives the example's files to those who have no checkout."""

import pandas as pd

import windchain
from tests.commands import run_command
from windchain.example import EXAMPLE_REFERENCE, EXAMPLE_SITE


def test_the_files_are_read_whole_and_the_mast_states_its_height(tmp_path):
    for _ in range(2):
        assert run_command("example", "new", cwd=tmp_path).returncode == 0
    mast = windchain.read_dataset(tmp_path / "new/mast.csv").to_record()
    assert mast.height_m == 80
    assert mast.directions_deg is not None
    assert mast.valid.sum() == len(pd.read_csv(EXAMPLE_SITE))
    era5 = windchain.read_series(tmp_path / "new/era5.csv")
    pd.testing.assert_series_equal(era5, windchain.read_series(EXAMPLE_REFERENCE))
    assert len(windchain.read_layout(tmp_path / "new/layout.csv").positions) == 4
    assert len(windchain.read_production(tmp_path / "new/scada.csv").turbines) == 4
    prices = windchain.read_prices(tmp_path / "new/prices.csv")
    assert (len(prices), "made up" in prices.attrs["windchain_warnings"][0]) == (17_520, True)


def test_a_file_of_the_users_is_never_written_over(tmp_path):
    (tmp_path / "layout.csv").write_text("mine")
    done = run_command("example", cwd=tmp_path)
    assert done.returncode == 2
    assert "layout.csv exists" in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"layout.csv": "mine"}
