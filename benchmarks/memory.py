"""The peak memory of a server and of a worker, on Linux.

    python -m benchmarks.memory [api] [usual] [tenfold] [sparse] [long]

`api` submits 16 jobs of a kind at once on 4 million steps; the target is 800 MB. The others assess
a record in a new worker. Longer records repeat La Haute Borne's two years.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.deployments import Deployment
from tests.servers import family
from tests.stores import at_once
from windchain.example import EXAMPLE_FILE

ASSESS = {"kind": "assess", "site": "mast", "turbine": "senvion-mm82"}
STILL = {"kind": "fit", "site": "mast", "model": {"kind": "markov", "edges_ms": [40]}}
# Steps, their length, and how many at each end have values.
RECORDS = {
    "usual": (105_120, "10min", None),
    "tenfold": (1_051_200, "10min", None),
    "sparse": (10_000_000, "1min", 600),
    "long": (4_000_000, "1min", None),
}


def record(steps, step, ends):
    speeds = np.resize(pd.read_csv(EXAMPLE_FILE)["R80711"].to_numpy(), steps)
    stamps = pd.date_range("2001-01-01", periods=steps, freq=step, name="timestamp")
    table = pd.DataFrame({"speed_ms": speeds}, stamps)
    return (pd.concat([table[:ends], table[-ends:]]) if ends else table).to_parquet()


def peak_mb(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def submissions(service):
    service.serve("--workers", 0)
    service.api.upload("mast", record(*RECORDS["long"]))
    print(f"Uploading 4 million steps: {peak_mb(service.server):,.0f} MB")
    Path(f"/proc/{service.server.pid}/clear_refs").write_text("5")  # The peak begins anew.
    cases = {
        "assess": (ASSESS, 202),
        "validate": (ASSESS | {"kind": "validate", "trajectories": 2}, 202),
        "fit, refused on the whole record": (STILL, 422),
    }
    for name, (spec, status) in cases.items():
        at_once(16, lambda _, s=spec, c=status: service.api.answer("POST", "/v1/jobs", c, json=s))
        print(f"Then 16 times {name}: {peak_mb(service.server):,.0f} MB")


def assessment(service, name):
    service.serve("--workers", 1)
    service.api.upload("mast", record(*RECORDS[name]))
    job = service.api.submit(ASSESS)
    while (ended := service.api.ended(job))["finished_at"] is None:
        pass
    assert ended["status"] == "succeeded", ended["error"]
    server, *workers = map(peak_mb, family(service.server.pid))
    print(f"Assessing the {name} record: worker {max(workers):,.0f} MB, server {server:,.0f} MB")


def main():
    for name in sys.argv[1:] or ["api", *RECORDS]:
        with tempfile.TemporaryDirectory() as folder, Deployment(folder) as service:
            submissions(service) if name == "api" else assessment(service, name)


if __name__ == "__main__":
    main()
