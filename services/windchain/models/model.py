"""The base class of all wind models, and the interface of their samplers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar, Protocol
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from windchain._core.arrays import FloatArray, IntArray, SpeedPaths, StatePaths
from windchain._core.durations import to_steps
from windchain._core.errors import InputError, whole_number
from windchain._core.notebook import html_table
from windchain._core.notices import HasNotices, Notice
from windchain._core.wording import counted, duration
from windchain.models.companions import CompanionModel, fit_companions, follows_directions
from windchain.models.direction import DirectionModel, fit_directions
from windchain.models.levels import Levels
from windchain.models.scaling import correct_model, scaled_sampler
from windchain.models.sojourns import Sojourns, find_sojourns
from windchain.models.start import Origin, Start, StartLike, screened_history
from windchain.models.states import to_states
from windchain.models.streams import choose_seed
from windchain.records.dataset import Dataset
from windchain.records.record import Record
from windchain.resource.long_term.references import References
from windchain.resource.long_term.result import MethodChoice
from windchain.turbines.height import HubHeightAdjustment

_CALIBRATION_SEED = 2**62 + 1
"""A seed that no user would choose, so directions are never scored on their calibration speeds."""


class Sampler(Protocol):
    """Makes trajectories from one start. Step 0 is the start itself.

    Row r of `out`, a C-contiguous array, becomes trajectory `first + r`. A trajectory depends only
    on the seed and its number, and a shorter one is the beginning of a longer one. `states` gives
    the states of the same speeds that `speeds` gives. Several threads may call at once.
    """

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The assumptions that were made about the start."""

    def states(self, out: StatePaths, seed: int, first: int) -> None:
        """Fill `out` with states."""

    def speeds(self, out: SpeedPaths, seed: int, first: int) -> None:
        """Fill `out` with speeds in m/s."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model(HasNotices, ABC):
    """A wind model, as `fit` and `from_kernel` return it.

    Attributes
    ----------
    kind : str
        Such as "multiscale".
    n_states : int
        How many states the speeds are divided into.
    edges_ms : ndarray or None
        The states' inner edges, in m/s at the height of the measurement.
    step_seconds : int or None
        The length of a step.
    record : Record or None
        The speeds that it was fitted on.
    correction : HubHeightAdjustment or None
        The adjustment to the turbine given to `fit`, used to place its cut-in and cut-out.
    warnings : tuple of str
        Assumptions and data-quality warnings.
    """

    moves_between_speeds: ClassVar[bool] = False
    """Whether the model simulates speeds directly, instead of drawing them within states."""

    kind: str
    n_states: int
    edges_ms: FloatArray | None = None
    step_seconds: int | None = None
    record: Record | None = None
    correction: HubHeightAdjustment | None = None
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def _sampler(self, origin: Origin, start_time: pd.Timestamp | None) -> Sampler:
        """Build a sampler for this start.

        Only a model with a calendar uses `start_time`. If it is None, each trajectory begins at its
        own time of year and of day, consistent with its start.
        """

    def simulate(
        self,
        steps: int | str | None = None,
        trajectories: int = 1,
        seed: int | None = None,
        *,
        start: StartLike = "stationary",
        start_time: datetime | str | None = None,
        references: References = None,
        long_term_method: MethodChoice = "auto",
        threads: int = 1,
    ) -> SpeedPaths:
        """Simulate wind speeds at the height of the measurement.

        Parameters
        ----------
        steps : int or str, optional
            A number, or a duration such as "1y". By default, the record's span.
        trajectories : int, default 1
            How many independent series to make.
        seed : int, optional
            A trajectory depends only on this and on its number.
        start : str, Start or pandas.Series, default "stationary"
            The wind at step 0: a random moment of the long run, the end of the record ("latest"),
            a `Start`, or the end of a Series.
        start_time : datetime or str, optional
            The stamp of step 0. By default the record's first, or the last of a continued series.
        references, long_term_method : optional
            As in `assess`. The speeds are multiplied by the one factor that gives them the
            long-term energy; `simulation_statistics` reports the factor.
        threads : int, default 1
            How many threads to use. The result does not depend on it.

        Returns
        -------
        ndarray of float32
            Speeds in m/s, of shape (trajectories, steps).

        Examples
        --------
        >>> import windchain
        >>> q = [[[0, 0], [0, 1]], [[0, 1], [0, 0]]]
        >>> model = windchain.from_kernel(q, speeds_ms=[4, 12], step_seconds=3600)
        >>> model.simulate("4h", start=windchain.Start(0)).tolist()
        [[4.0, 12.0, 4.0, 12.0]]
        """
        sampler = self._sampler_with_warnings(start, start_time)
        long_term = correct_model(self, references, long_term_method)
        for warning in long_term.warnings if long_term else ():
            warn(warning, stacklevel=2)
        sampler = scaled_sampler(sampler, long_term)
        return self._filled(sampler.speeds, np.float32, steps, trajectories, seed, threads)

    def simulate_states(
        self,
        steps: int | str | None = None,
        trajectories: int = 1,
        seed: int | None = None,
        *,
        start: StartLike = "stationary",
        start_time: datetime | str | None = None,
        threads: int = 1,
    ) -> StatePaths:
        """Simulate the states of the speeds that `simulate` gives for the same arguments.

        Parameters
        ----------
        steps, trajectories, seed, start, start_time, threads : optional
            As in `simulate`.

        Returns
        -------
        ndarray of uint8
            States, counted from 0, of shape (trajectories, steps).

        Examples
        --------
        >>> import windchain
        >>> model = windchain.from_kernel([[[0, 0], [0, 1]], [[0, 1], [0, 0]]])
        >>> model.simulate_states(4, start=windchain.Start(1)).tolist()
        [[1, 0, 1, 0]]
        """
        sampler = self._sampler_with_warnings(start, start_time)
        return self._filled(sampler.states, np.uint8, steps, trajectories, seed, threads)

    def simulate_directions(
        self,
        speeds_ms: ArrayLike,
        seed: int | None = None,
        *,
        start_time: datetime | str | None = None,
    ) -> SpeedPaths:
        """Simulate wind directions for simulated speeds. The speeds are not changed.

        Parameters
        ----------
        speeds_ms : array_like
            Speeds from `simulate`, in m/s, of shape (trajectories, steps).
        seed : int, optional
            The same seed and speeds give the same directions. It may equal the speeds' seed.
        start_time : datetime or str, optional
            The stamp of step 0, as given to `simulate`. By default, the record's first.

        Returns
        -------
        ndarray
            Where the wind comes from, in degrees clockwise from north: float32, of that shape.

        Raises
        ------
        InputError
            If the model's record has no vane, or too few directions.

        Examples
        --------
        >>> from windchain.example import EXAMPLE_SITE
        >>> model = windchain.fit(windchain.read_dataset(EXAMPLE_SITE, step="1h"), "markov")
        >>> model.simulate_directions(model.simulate("2d", 3, seed=1), seed=1).shape
        (3, 48)
        """
        speeds = np.asarray(speeds_ms)
        if speeds.ndim != 2 or speeds.dtype.kind not in "fiu" or not np.isfinite(speeds).all():
            raise InputError(
                "`speeds_ms` must be a table of finite speeds with a row for each trajectory, as "
                "simulate returns.",
                "speeds_ms",
            )
        start = self._calendar_start("stationary", start_time)
        return self._directions.directions(speeds, start, choose_seed(seed))

    def __repr__(self) -> str:
        fitted = (
            ""
            if self.record is None
            else f", fitted on {counted(self.record.valid.sum(), 'value')}"
        )
        step = "" if self.step_seconds is None else f", {self.step_seconds}-second steps"
        return f"<{self.kind} model: {self.n_states} states{step}{fitted}>"

    def _repr_html_(self) -> str:
        edges, record = self.edges_ms, self.record
        rows: dict[str, object] = {
            "States": self.n_states,
            "State edges (m/s)": None if edges is None else ", ".join(f"{e:.3g}" for e in edges),
            "Step": self.step_seconds and duration(self.step_seconds),
        }
        if record is not None:
            period = f"{record.stamp(0):%Y-%m-%d} to {record.last:%Y-%m-%d}"
            rows["Fitted on"] = f"{counted(record.valid.sum(), 'value')}, {period}"
            rows["Height (m)"] = record.height_m and f"{record.height_m:g}"
        known = [row for row in rows.items() if row[1] is not None]
        return html_table(f"Wind model: {self.kind}", [], known, self.notices)

    def _sampler_with_warnings(
        self, start: StartLike, start_time: datetime | str | None
    ) -> Sampler:
        origin = self._origin(start)
        sampler = self._sampler(origin, self._calendar_start(origin, start_time))
        started = origin.warnings if isinstance(origin, Record) else ()
        assumed = (notice.text for notice in sampler.notices)
        for warning in (*(w for w in started if w not in self.warnings), *assumed):
            warn(warning, stacklevel=3)
        return sampler

    def _filled(
        self,
        fill: Callable[[NDArray[Any], int, int], None],
        dtype: type[np.generic],
        steps: int | str | None,
        trajectories: int,
        seed: int | None,
        threads: int,
    ) -> NDArray[Any]:
        rows = whole_number(trajectories, "trajectories", 1)
        threads = min(whole_number(threads, "threads", 1), rows)
        chosen = choose_seed(seed)
        out = np.empty((rows, self._steps(steps)), dtype)
        if threads == 1:
            fill(out, chosen, 0)
            return out
        cuts = [rows * thread // threads for thread in range(threads + 1)]
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda a, b: fill(out[a:b], chosen, a), cuts, cuts[1:]))
        return out

    def _steps(self, steps: int | str | None) -> int:
        if steps is None:
            return len(self._measured("A simulation without steps", "steps"))
        return to_steps(steps, self.step_seconds, "steps")

    def _origin(self, start: StartLike) -> Origin:
        """Check `start` against this model, and convert it."""
        if isinstance(start, Mapping):
            start = Start.of(start)
        if isinstance(start, Start):
            start.check(self.n_states)
            return start
        if isinstance(start, pd.Series | Record | Dataset):
            history = screened_history(start)
            if self.edges_ms is None or history.step_seconds != self.step_seconds:
                raise InputError(
                    f"The series in `start` has {history.step_seconds}-second steps. The model "
                    f"needs state edges and the same step, but its step is {self.step_seconds}.",
                    "start",
                )
            return history
        if isinstance(start, str) and start == "latest":
            return self._measured("start='latest'", "start")
        if isinstance(start, str) and start == "stationary":
            return "stationary"
        raise InputError(
            f"`start` must be 'stationary', 'latest', a Start or a Series, not {start!r}.", "start"
        )

    def _calendar_start(
        self, origin: Origin, start_time: datetime | str | None
    ) -> pd.Timestamp | None:
        """Return the stamp of step 0 of a simulation, in the record's time zone."""
        if start_time is None:
            if isinstance(origin, Record):
                return origin.last
            return None if self.record is None else self.record.stamps(1)[0]
        try:
            stamp = pd.Timestamp(start_time)
            return stamp if self.record is None else self.record.stamps(1, stamp)[0]
        except ValueError as error:
            raise InputError(f"`start_time` {start_time!r}: {error}", "start_time") from error

    def _measured(self, need: str, field: str | None = None) -> Record:
        """Return the record, or raise an error which says that `need` requires one."""
        if self.record is None:
            raise InputError(f"{need} needs a record, and this model was not fitted on one.", field)
        return self.record

    @cached_property
    def _directions(self) -> DirectionModel:
        record = self._measured("A direction", "direction")
        sampler = self._sampler("stationary", record.stamp(0))

        def simulate(first: int, count: int) -> SpeedPaths:
            speeds = np.empty((count, len(record)), np.float32)
            sampler.speeds(speeds, _CALIBRATION_SEED, first)
            return speeds

        return fit_directions(record, simulate)

    @cached_property
    def _companions(self) -> CompanionModel:
        record = self._measured("A series that accompanies the wind", "companions")
        sampler = self._sampler("stationary", record.stamp(0))
        vane = self._directions if follows_directions(record) else None

        def simulate(first: int, count: int, steps: int) -> tuple[SpeedPaths, SpeedPaths | None]:
            speeds = np.empty((count, steps), np.float32)
            sampler.speeds(speeds, _CALIBRATION_SEED, first)
            if vane is None:
                return speeds, None
            return speeds, vane.directions(speeds, None, _CALIBRATION_SEED, first)

        return fit_companions(record, simulate)

    @cached_property
    def _record_states(self) -> IntArray:
        record = self._measured("This measure")
        assert self.edges_ms is not None
        return to_states(record.speeds_ms, self.edges_ms)

    @cached_property
    def _occupancy(self) -> FloatArray:
        """The record's share of time in each state."""
        time = np.bincount(self._sojourns.state, self._sojourns.duration, self.n_states)
        return time / float(time.sum())

    @cached_property
    def _levels(self) -> Levels:
        record = self._measured("A speed for each state")
        assert self.edges_ms is not None
        return Levels.measured(record, self.edges_ms)

    @cached_property
    def _sojourns(self) -> Sojourns:
        return find_sojourns(self._record_states)
