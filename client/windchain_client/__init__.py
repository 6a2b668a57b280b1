"""The Python client of a Windchain service.

    client = Client("http://127.0.0.1:8000")
    client.upload("mast", "mast.csv")
    job = client.submit({"kind": "assess", "site": "mast", "turbine": "senvion-mm82"})
    job.result().annual_energy_kwh.p90

The names in `__all__` are the public interface. Submodules may change.
"""

from windchain_client.client import Client
from windchain_client.errors import JobError, RefusedError, UnavailableError
from windchain_client.job import Job
from windchain_client.uploads import Upload

__all__ = ["Client", "Job", "JobError", "RefusedError", "UnavailableError", "Upload"]
