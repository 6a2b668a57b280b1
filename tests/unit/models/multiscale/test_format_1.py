"""A multiscale model that the first release stored gives what it gave then."""

import lzma
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import windchain
from tests.kept_store import FOLDER
from windchain.measures.kernel_views import kernel_entries
from windchain.models.storage import pack_model, unpack_model

STARTS = {
    "stationary": {},
    "another season": {"start_time": "2031-07-04 12:00"},
    "latest": {"start": "latest"},
    "latest, moved": {"start": "latest", "start_time": "2031-07-04 12:00"},
    "a state": {"start": windchain.Start(6, 5, 2, 1)},
}
# CRC-32 of what release 8071df5 gave for the model in its kept store.
RELEASED = {
    "stationary": 953929356,
    "another season": 2162107895,
    "latest": 1490362678,
    "latest, moved": 2598353434,
    "a state": 1687024298,
    "own clocks": 1086334939,
    "kernel": 2402938315,
}


@pytest.fixture(scope="module")
def model():
    with closing(sqlite3.connect(":memory:")) as database:
        content = bytearray(lzma.decompress((FOLDER / "0001.db.xz").read_bytes()))
        content[18:20] = 1, 1  # a database in memory has no write-ahead log
        database.deserialize(content)
        query = "SELECT content FROM models WHERE description ->> 'kind' = 'multiscale'"
        return unpack_model(database.execute(query).fetchone()[0])


@pytest.mark.parametrize("start", STARTS)
def test_its_trajectories_are_those_of_the_release(model, start):
    for kept in (model, unpack_model(pack_model(model))):
        assert zlib.crc32(kept.simulate(1_500, 70, 5, **STARTS[start])) == RELEASED[start]


def test_so_are_those_with_a_clock_each(model):
    paths = np.empty((70, 300), np.uint8)
    model._sampler("stationary", None).states(paths, 5, 3)
    assert zlib.crc32(paths) == RELEASED["own clocks"]


def test_so_are_its_curves_and_waits(model):
    found = windchain.reliability(
        model, up_states=range(3, model.n_states), trajectories=200, seed=5
    )
    figures = found.mttf_steps, found.mttr_steps, found.reliability[-1]
    assert figures == pytest.approx((117.10326086956522, 4.75, 0.7880434782608695))


def test_so_is_its_kernel(model):
    assert zlib.crc32(kernel_entries(model).probability) == RELEASED["kernel"]


def test_a_damaged_one_is_refused_before_it_reaches_the_kernel(model):
    chain = model._table_chain
    with pytest.raises(windchain.InputError, match="damaged"):
        replace(chain.table, bounds=chain.table.bounds + 1)
    with pytest.raises(windchain.InputError, match="damaged"):
        replace(chain, memory=chain.memory.weighted(chain.memory.weights[1:]))
