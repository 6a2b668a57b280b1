"""A study in flight across an upgrade from an earlier release, whose own command runs it first.

    python -m benchmarks.upgrade PATH/TO/EARLIER/bin/windchain

The earlier server is killed once it has finished a part. This release must then start the job
again, and end with the result that it gives to the same request from the top.
"""

import sys
import tempfile

from tests.deployments import Deployment, example_csv
from tests.servers import until

SITES = ("R80711", "R80721", "R80736")
MEMBERS = [{"site": site, "turbine": "senvion-mm82"} for site in SITES]
STUDY = {"kind": "study", "members": MEMBERS, "steps": 24, "seed": 1}


def main():
    with tempfile.TemporaryDirectory() as folder:
        with Deployment(folder, sys.argv[1]) as earlier:
            earlier.serve("--workers", 1)
            for site in SITES:
                for rows in (3000, 6000):
                    earlier.api.upload(site, example_csv(rows=rows, column=site), step="1h")
            job = earlier.api.submit(STUDY)
            until(lambda: earlier.api.events(job, "task_finished"), seconds=600, every=0.1)
            earlier.kill(earlier.server)
        with Deployment(folder) as later:
            later.serve("--workers", 1)
            fresh = later.api.submit(STUDY)
            until(lambda: all(later.api.ended(one)["finished_at"] for one in (job, fresh)), 900)
            print(" ".join(event["event"] for event in later.api.events(job)))
            assert len(later.api.events(job, "restarted")) == 1
            assert later.api.result(job) == later.api.result(fresh)
            print("The study began again, and its result equals that of a new one.")


if __name__ == "__main__":
    main()
