"""Look up the sites, turbines and models of a job being submitted, and pin their versions."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeVar

from windchain import InputError, PowerCurve
from windchain._core import to_steps
from windchain.models import check_companions
from windchain.records import DataSummary, Outline, Record
from windchain_shared.db.store import Store
from windchain_shared.provenance import DataPin, Provenance
from windchain_shared.queue.jobs import get_job
from windchain_shared.resources import record_checks
from windchain_shared.resources.models import StoredModel, get_model
from windchain_shared.resources.outputs import read_result
from windchain_shared.resources.prices import price_summary
from windchain_shared.resources.production import production_summary
from windchain_shared.resources.sites import get_site, pin_data, require_wind
from windchain_shared.resources.turbines import find_curve
from windchain_shared.resources.versions import read_summary
from windchain_shared.specs.costs import companion_seconds, keeping_seconds, sampling_seconds
from windchain_shared.specs.fields import CurvePoints

Value = TypeVar("Value")
InputKind = Literal["site", "turbine", "model"]
NamedInput = tuple[InputKind, str]


class Inputs:
    """The sites, turbines and models of one job, and the limits that it must keep.

    A spec adds the estimate of each piece of its work to `cpu_seconds`.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.settings = store.settings
        self.cpu_seconds = 0.0
        self._model_ids: set[str] = set()
        self._model_data: list[DataPin] = []
        self._sites: dict[str, DataPin] = {}
        self._named: dict[str, PowerCurve] = {}
        self._given: dict[str, PowerCurve] = {}

    def site(self, name: str) -> DataPin:
        """Pin and return the newest version of a site's wind data."""
        require_wind(self._store, pin := self.pinned(name))
        return pin

    def production(self, site: str) -> DataSummary:
        """Pin an operating farm's data, and return its summary, which has `production`."""
        return production_summary(self._store, self.pinned(site))

    def prices(self, site: str, field: str = "prices") -> DataSummary:
        """Pin a site's prices, and return its summary. Errors name the spec's `field`.

        For a site that also holds wind, `first` and `last` are the wind's, and `prices` is None.
        """
        try:
            pin = self.pinned(site)
        except InputError as error:
            error.field = field
            raise
        return price_summary(self._store, pin, field)

    def pinned(self, name: str) -> DataPin:
        """Pin and return the newest version of a site's data, be it wind, power or prices."""
        if name not in self._sites:
            self._sites[name] = pin_data(self._store, name)
        return self._sites[name]

    def summary(self, site: str) -> DataSummary:
        """Return the summary of a site's data, with its channels."""
        return read_summary(self._store, self.site(site))

    def outline(self, site: str) -> Outline:
        """Return the outline of a site's cleaned record."""
        return record_checks.site_outline(self._store, self.site(site))

    def check(self, site: str, check: Callable[[Record], object]) -> None:
        """Run `check` on a site's cleaned record.

        It first gets a well-covered excerpt, and gets the whole record only if it refuses that. So
        it must test whether there is enough of something, not whether there is too much.
        """
        record_checks.check_record(self._store, self.site(site), check)

    def from_stamps(self, site: str, derive: Callable[[Record], Value]) -> Value:
        """Call `derive` on a record that has the site's time stamps and gaps, and speeds of 0."""
        return record_checks.from_stamps(self._store, self.site(site), derive)

    def height_m(self, site: str) -> float | None:
        """Return a site's measurement height, without pinning its data.

        A stored model of earlier data keeps that data's height, because later data may differ.
        """
        now = self._sites.get(site) or pin_data(self._store, site)
        earlier = (p for p in self._model_data if p.site == site and p.version != now.version)
        return next(earlier, now).height_m or now.height_m

    def position(self, site: str) -> dict[str, float]:
        """Return a site's `latitude` and `longitude`, or nothing if they were not saved."""
        saved = get_site(self._store, site)
        if saved.latitude is None or saved.longitude is None:
            return {}
        return {"latitude": saved.latitude, "longitude": saved.longitude}

    def turbine(self, turbine: str | CurvePoints) -> PowerCurve:
        """Return the power curve that a `Turbine` field names or holds."""
        if isinstance(turbine, CurvePoints):
            return self._given.setdefault(turbine.model_dump_json(), turbine.to_curve())
        if turbine not in self._named:
            self._named[turbine] = replace(find_curve(self._store, turbine), name=turbine)
        return self._named[turbine]

    def budget_result(self, job_id: str) -> dict[str, Any]:
        """Return the result of a finished job that can serve as a budget."""
        try:
            kind = get_job(self._store, job_id).kind
            if kind in ("farm", "assess", "production"):
                return json.loads(read_result(self._store, job_id).json())  # type: ignore[no-any-return]
        except InputError as error:
            advice = "Give a finished farm or assess job, or twelve monthly figures in kWh."
            raise InputError(f"The `budget` cannot be used. {error} {advice}", "budget") from None
        raise InputError(f"The `budget` is a {kind} job. Give a farm or an assess job.", "budget")

    def stored_model(self, model_id: str) -> StoredModel:
        """Return a model that was fitted earlier, or given as a kernel."""
        model = get_model(self._store, model_id)
        self._model_ids.add(model.id)
        if model.data is not None:
            self._model_data.append(model.data)
        return model

    def steps(self, length: int | str, step_seconds: int | None, field: str, limit: str) -> int:
        """Convert a `Length` field to steps, and check it against the setting named `limit`."""
        steps = to_steps(length, step_seconds, field)
        self.settings.check_limit(limit, steps, f"{field}, in steps,", field)
        return steps

    def samples(self, steps: int, trajectories: int, field: str = "trajectories") -> None:
        """Count the cost of a simulation, and refuse one that is too large."""
        what = "Steps times trajectories"
        self.settings.check_limit("max_samples", steps * trajectories, what, field)
        self.cpu_seconds += sampling_seconds(steps * trajectories)

    def keep(self, values: int, what: str) -> None:
        """Count the cost of keeping values for download, and refuse too many."""
        self.settings.check_limit("max_kept_samples", values, what, "keep")
        self.cpu_seconds += keeping_seconds(values)

    def companions(self, site: str | None, columns: Sequence[str], steps: int) -> None:
        """Count the cost of so many steps of these companions, and refuse any that a site lacks."""
        if site is None:
            check_companions(None, columns)
        elif columns:
            self.check(site, lambda record: check_companions(record, columns))
            self.cpu_seconds += companion_seconds(steps)

    def check_cost(self, field: str | None = None) -> None:
        """Refuse the job if the work that was counted so far takes too long."""
        what = "The job's estimated CPU time, in seconds,"
        self.settings.check_limit("max_cpu_seconds", self.cpu_seconds, what, field)

    def named(self) -> list[NamedInput]:
        """Return the sites, turbines and stored models that the job needs to find by name."""
        sites = {pin.site for pin in self._model_data} | set(self._sites)
        found: dict[InputKind, set[str]] = {
            "site": sites,
            "turbine": set(self._named),
            "model": self._model_ids,
        }
        return [(kind, name) for kind, names in found.items() for name in sorted(names)]

    def provenance(self, seed: int | None) -> Provenance:
        """Return the data versions, the turbines and the seed that the job uses."""
        return Provenance(
            data=list(dict.fromkeys([*self._model_data, *self._sites.values()])),
            turbines=[*self._named.values(), *self._given.values()],
            seed=seed,
        )
