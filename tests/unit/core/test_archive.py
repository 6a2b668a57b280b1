import json
import tracemalloc
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pytest

from windchain import InputError
from windchain._core import archive
from windchain._core.arrays import FloatTable
from windchain._core.plain import compact_document, from_plain, json_pieces, to_plain
from windchain.models.start import Start


@dataclass(frozen=True)
class Sample:
    table: FloatTable | None
    start: str | Start
    stamps: tuple[datetime, ...]
    endless: float
    added_later: int = 7


SAMPLE = Sample(
    np.array([[1.0, np.nan]]), Start(1, age=2), (datetime(2020, 2, 29, tzinfo=UTC),), np.inf
)


def test_an_archive_loses_nothing():
    back = archive.unpack(Sample, archive.pack(SAMPLE))
    np.testing.assert_array_equal(back.table, SAMPLE.table)
    assert (back.start, back.stamps, back.endless) == (SAMPLE.start, SAMPLE.stamps, np.inf)


def test_json_has_null_for_nan_and_infinity():
    plain = json.loads(json.dumps(to_plain(SAMPLE), allow_nan=False))
    assert plain["table"] == [[1.0, None]]
    assert plain["endless"] is None
    assert plain["stamps"] == ["2020-02-29T00:00:00Z"]


def test_a_field_that_older_data_lacks_takes_its_default():
    back = from_plain(Sample, {"table": None, "start": "latest", "stamps": [], "endless": 1})
    assert (back.added_later, back.start) == (7, "latest")


def test_an_archive_from_a_newer_release_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "FORMAT_VERSION", 99)
        content = archive.pack(SAMPLE)
    with pytest.raises(InputError, match="newer Windchain"):
        archive.unpack(Sample, content)


def test_a_cut_archive_is_refused():
    with pytest.raises(InputError, match="not a whole"):
        archive.unpack(Sample, archive.pack(SAMPLE)[:-30])


@pytest.mark.parametrize("depth", range(4))
def test_json_in_pieces_is_the_json_of_the_whole(depth):
    value = {"one": SAMPLE, "none": (), 'a "name"': {}, "both": (SAMPLE, np.empty((0, 2)))}
    whole = json.dumps(to_plain(value), separators=(",", ":"))
    assert "".join(json_pieces(value, depth)) == whole


def test_a_compact_document_gives_the_same_values_in_less_memory():
    @dataclass(frozen=True)
    class Tables:
        table: FloatTable
        floats: tuple[float, ...]
        counts: tuple[int, ...]

    table = np.random.default_rng(1).random((300, 300))
    table[7, 7] = np.nan
    plain = to_plain(Tables(table, tuple(table[0].tolist()), tuple(range(2**60, 2**60 + 20))))
    text = json.dumps(plain)
    tracemalloc.start()
    document = compact_document(text)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert json.dumps(to_plain(from_plain(Tables, document))) == text
    assert held < 1.5 * table.nbytes
