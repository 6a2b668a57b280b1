"""Writing files with no room for them. A limit on a file's size stands for the full disk."""

import io
import subprocess
import sys

import psutil
import pytest
import xarray as xr

from tests.commands import serving
from tests.deployments import example_csv

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It needs Linux's prlimit.")

NOTEBOOK = """
import gc, os, resource, signal, sys
from dataclasses import replace
from pathlib import Path
import numpy as np, pytest, windchain, xarray as xr
from tests.deployments import example_site_csv

folder = Path(sys.argv[1])
kernel = [[[0, 0, 0], [0, 0.6, 0.4]], [[0, 0.1, 0.9], [0, 0, 0]]]
model = windchain.from_kernel(kernel, speeds_ms=[3, 9], step_seconds=600)
series = windchain.simulate(model, steps=20_000, trajectories=4, seed=1)

def allow(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
"""


def run_notebook(code, folder):
    command = [sys.executable, "-c", NOTEBOOK + code, folder]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=250)
    assert (ended.returncode, ended.stderr) == (0, "")


@pytest.mark.slow
def test_every_writer_names_the_cause_and_leaves_the_earlier_file(tmp_path):
    code = """
record = windchain.read_dataset(example_site_csv(60_000, 6)).to_record()
climate = windchain.wind_climate(replace(record, height_m=80))
writers = dict.fromkeys(["x.nc", "x.csv", "x.parquet"], series.save_trajectories)
writers |= {"x.html": climate.to_html, "x.xlsx": climate.to_xlsx, "x.tab": climate.to_tab}
for name, write in writers.items():
    write(folder / name)
    whole = (folder / name).read_bytes()
    places = np.linspace(0, len(whole) - 1, 30).astype(int) if name == "x.nc" else [len(whole) // 2]
    for size in places:
        allow(int(size))
        error = windchain.InputError if write == series.save_trajectories else OSError
        with pytest.raises(error, match="File too large"):
            write(folder / name)
        allow(resource.RLIM_INFINITY)
        assert (folder / name).read_bytes() == whole
    gc.collect()
assert sorted(os.listdir(folder)) == sorted(writers)
series.save_trajectories(folder / "x.nc")
assert np.array_equal(xr.load_dataset(folder / "x.nc").wind_speed, series.to_xarray().wind_speed)
"""
    run_notebook(code, tmp_path)


def test_ctrl_c_inside_any_write_of_hdf5_leaves_no_file(tmp_path):
    code = """
from windchain.io.series.hdf5_file import Hdf5File

def save(interrupted_write):
    writes = []
    def watch(frame, event, _):
        if event == "call" and frame.f_code is Hdf5File.write.__code__:
            writes.append(1)
            if len(writes) == interrupted_write:
                signal.raise_signal(signal.SIGINT)
    sys.setprofile(watch)
    series.save_trajectories(folder / "x.nc")
    return len(writes)

signal.signal(signal.SIGINT, signal.default_int_handler)
count = save(None)
(folder / "x.nc").unlink()
for number in (1, count // 2, count):
    with pytest.raises(KeyboardInterrupt):
        save(number)
    gc.collect()
assert not os.listdir(folder) and signal.getsignal(signal.SIGINT) is signal.default_int_handler
"""
    run_notebook(code, tmp_path)


def test_a_studys_temporary_file_names_the_cause(tmp_path):
    code = """
from windchain.models.alignment import GridSeries
from windchain.models.disk_spill import DiskSpill

allow(100)
with pytest.raises(windchain.InputError, match="File too large.*TMPDIR"), DiskSpill(0) as spill:
    spill.put(GridSeries(np.ones(200, np.float32), 0, 600))
"""
    run_notebook(code, tmp_path)


@pytest.mark.slow
def test_the_server_outlives_a_netcdf_download_that_has_no_room(tmp_path_factory):
    with serving(tmp_path_factory) as service:
        api, server = service.api, psutil.Process(service.server.pid)
        api.upload("mast", example_csv(rows=1500))
        asked = {"model": {"kind": "markov"}, "steps": 400_000, "trajectories": 8, "keep": 8}
        api.result(job := api.submit({"kind": "simulate", "site": "mast"} | asked))
        path = f"/v1/jobs/{job}/trajectories?format=nc"
        for size in (3_000_000, 8_000_000, 15_000_000):
            server.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))
            assert "TMPDIR" in api.answer("GET", path, 503)["detail"]
        server.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
        speeds = xr.load_dataset(io.BytesIO(api.get(path).content), engine="h5netcdf").wind_speed
        assert speeds.shape == (400_000, 8)
        assert speeds.mean() == pytest.approx(api.result(job)["mean_ms"], rel=1e-4)
        assert service.server.poll() is None
        assert "Traceback" not in service.log
