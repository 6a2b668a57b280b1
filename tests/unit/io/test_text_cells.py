"""Users' text in a CSV file."""

import pandas as pd

from windchain.io.text_cells import table_csv


def test_text_that_looks_like_a_formula_stays_text_wherever_it_is_and_numbers_stay_numbers():
    index = pd.MultiIndex.from_tuples([("=1+1", -1), ("plain", 2)], names=["@by", "n"])
    table = pd.DataFrame({"+kw": [-1.5, 2.0], "name": [" -2+3", None]}, index)
    assert table_csv(table).decode().splitlines() == [
        "'@by,n,'+kw,name",
        "'=1+1,-1,-1.5,' -2+3",
        "plain,2,2.0,",
    ]
    assert table.index.names == ["@by", "n"]
    assert table["name"].iloc[0] == " -2+3"
