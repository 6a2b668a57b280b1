"""The conversion from measured wind speed to a turbine's power.

In order: extrapolate to hub height, scale for air density, read the power curve (averaged over
the variation within a step, if steps are long), take off the losses. No other code does any of
these, so no job can forget one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError
from windchain._core.fractions import Fractions, named_fractions
from windchain._core.ranges import number_within
from windchain._core.wording import duration
from windchain.records.dataset import Dataset
from windchain.records.record import Record, Wind
from windchain.turbines import averaging
from windchain.turbines.averaging import Sampling
from windchain.turbines.curve import FASTEST_MS, PowerCurve
from windchain.turbines.height import (
    Correction,
    hub_correction,
    usual_hub_height_m,
    with_assumed_hub,
)
from windchain.turbines.measured_shear import (
    as_measured,
    equivalent_factor,
    height_warnings,
    mean_exponent,
)

Speeds = TypeVar("Speeds", bound=NDArray[np.floating])


@dataclass(frozen=True, kw_only=True, eq=False)
class Siting:
    """What a request says of the heights, the air and the losses; `assess` describes each."""

    height_m: float | None = None
    hub_height_m: float | None = None
    shear_exponent: float | None = None
    roughness_m: float | None = None
    air_density_kg_m3: float | None = None
    sampling: Sampling | None = None
    losses: Fractions = None

    def __post_init__(self) -> None:
        named_fractions(self.losses, "losses")
        if self.sampling not in (None, *get_args(Sampling)):
            raise InputError(
                f"`sampling` must be 'mean' or 'spot', not {self.sampling!r}.", "sampling"
            )

    def record(self, wind: Wind, turbines: Sequence[PowerCurve]) -> Record:
        """The record to hand to `conversion`: of a mast, the wind at the hub, stamp by stamp.

        Of several turbines, at the hub of the one that yields most.
        """
        record = Record.of(wind)
        if record.shear is None or not isinstance(wind, Dataset):
            return record
        conversions = (self.conversion(turbine, record) for turbine in turbines)
        best = max(conversions, key=lambda one: one.steady_kw(record.sorted_ms).mean()).correction
        return wind.to_record(best.height_m if self._gives_shear else best.hub_height_m)

    def conversion(self, turbine: PowerCurve, record: Record | None = None) -> "Conversion":
        """For `turbine` in the wind of `record`, whose height, shear, air and step it heeds.

        The hub is at `hub_height_m`, else at the turbine's own, else at the usual one for its
        rotor. Without a record, the speeds are taken for ten-minute means.
        """
        height_m = record.height_m if record and self.height_m is None else self.height_m
        hub_m = turbine.hub_height_m if self.hub_height_m is None else self.hub_height_m
        if assumed := hub_m is None and height_m is not None:
            hub_m = usual_hub_height_m(turbine)
        if hub_m is not None:
            number_within(hub_m, "hub_height_m", 0.5, 1000.0)
        air = record.air if record and self.air_density_kg_m3 is None else None
        correct = partial(
            hub_correction,
            hub_height_m=hub_m,
            shear_exponent=self.shear_exponent,
            roughness_m=self.roughness_m,
            air_density_kg_m3=air.density_at(hub_m) if air else self.air_density_kg_m3,
            curve_density_kg_m3=turbine.air_density_kg_m3,
        )
        if record and record.shear and record.height_m and hub_m:
            profile, level_m = record.shear, record.shear.nearest(hub_m)
            if self._gives_shear:
                correction = correct(level_m)
                record_factor = 1 / equivalent_factor(profile, record.height_m, level_m, turbine)
            else:
                correction = correct(level_m, shear_exponent=mean_exponent(profile))
                correction = as_measured(correction, profile, turbine)
                to_hub = equivalent_factor(profile, record.height_m, hub_m, turbine)
                record_factor = correction.height_factor / to_hub
            ignored = height_warnings(profile, self.height_m)
            correction = replace(correction, warnings=(*ignored, *correction.warnings))
        else:
            correction, record_factor = correct(height_m), 1.0
        correction = replace(correction, air_density_measured=air is not None)
        if assumed:
            correction = with_assumed_hub(correction, turbine)
        losses = named_fractions(self.losses, "losses")
        conversion = Conversion(turbine, correction, losses, record_factor=record_factor)
        return conversion if record is None else conversion.at_step_of(record, self.sampling)

    def instant(self, turbine: PowerCurve, record: Record | None) -> "Conversion":
        """`conversion` for a question that is not about energy, where long steps change nothing."""
        return replace(self, sampling="spot").conversion(turbine, record).noting((), sampling=None)

    @property
    def _gives_shear(self) -> bool:
        return self.shear_exponent is not None or self.roughness_m is not None

    def refuse_without_turbine(self) -> None:
        """Refuse whatever was given, for a request that has no turbine to apply it to."""
        for name, value in vars(self).items():
            if value is not None:
                raise InputError(f"`{name}` has no effect without a `turbine`. Give one.", name)


@dataclass(frozen=True, eq=False)
class Conversion:
    """From the speeds of a record, or of a model of it, to one turbine's output.

    `dispersion_ms` tells how much the wind varies within a step; see `averaging`. `in_storm` says
    that a storm has stopped the turbine before a series begins. A mast's record need not be of the
    level that `correction` starts from: `record_factor` is its speed over that level's.
    """

    turbine: PowerCurve
    correction: Correction = field(default_factory=Correction)
    losses: dict[str, float] = field(default_factory=dict)
    dispersion_ms: float = 0.0
    in_storm: bool = False
    record_factor: float = 1.0

    @property
    def hub_factor(self) -> float:
        """From the record's speeds to those at the hub."""
        return self.correction.height_factor / self.record_factor

    @property
    def factor(self) -> float:
        """From the measured speeds to those that `curve` expects."""
        return self.hub_factor * self.correction.density_factor

    @cached_property
    def curve(self) -> PowerCurve:
        """The turbine's curve, for speeds that were multiplied by `factor`."""
        return _for_density(self.turbine, self.correction.density_factor)

    @property
    def kept_share(self) -> float:
        """The share of the gross energy that is left, each loss taking from the rest."""
        return math.prod(1 - loss for loss in self.losses.values())

    @property
    def peak_kw(self) -> float:
        """The most net power that the turbine can give."""
        return self.curve.peak_kw * self.kept_share

    @property
    def cut_in_ms(self) -> float:
        """The measured speed at which the turbine starts."""
        return self.curve.cut_in_ms / self.factor

    @property
    def cut_out_ms(self) -> float:
        """The measured speed at which a storm stops the turbine."""
        return self.curve.cut_out_ms / self.factor

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that was assumed or is doubtful."""
        mistaken = tuple(
            f"The loss {name!r} takes away {loss:.1%} of the energy. If that is the share "
            f"that is kept, give the loss instead: {1 - loss:.1%}."
            for name, loss in self.losses.items()
            if loss > 0.5  # Analysts often write what is kept, such as an availability of 97%.
        )
        return (*self.correction.warnings, *mistaken, *self.turbine.warnings)

    @property
    def at_hub(self) -> "Conversion":
        """The rest of the conversion, for speeds that `hub_speeds` gave."""
        return replace(
            self,
            correction=replace(self.correction, height_factor=1.0),
            dispersion_ms=self.dispersion_ms * self.hub_factor,
            record_factor=1.0,
        )

    @property
    def at_curve(self) -> "Conversion":
        """The rest of the conversion, for speeds that `curve_speeds` gave."""
        return replace(
            self,
            turbine=self.curve,
            correction=Correction(),
            dispersion_ms=self.dispersion_ms * self.factor,
            record_factor=1.0,
        )

    def at_step_of(self, record: Record, sampling: Sampling | None = None) -> "Conversion":
        """This conversion for speeds at the step of `record`: means, unless `sampling` is spot."""
        if record.step_seconds <= averaging.CURVE_STEP_SECONDS:
            return self
        apart = f"The values, {duration(record.step_seconds)} apart,"
        if sampling == "spot":
            return self.noting((), sampling="spot")
        if sampling is None and not averaging.may_be_means(record):
            warning = (
                f"{apart} change too abruptly to be means over that time, and were taken for spot "
                "readings. If they are means, set `sampling` to mean."
            )
            return self.noting((warning,), sampling="spot")
        averaged = replace(self, dispersion_ms=averaging.dispersion_ms(record))
        before, after = (float(one.steady_kw(record.sorted_ms).sum()) for one in (self, averaged))
        if before == 0:  # The tail of a fitted law is no evidence that a turbine would ever run.
            return self
        warning = (
            f"{apart} were taken for means over that time, and the power is corrected for the "
            f"wind's variation within it ({after / before - 1:+.1%} in energy)."
        )
        if sampling is None:
            warning += " If they are spot readings, set `sampling` to spot."
        left = averaging.residual_uncertainty(record.step_seconds)
        return averaged.noting(
            (warning,), sampling="mean", step_factor=after / before, step_uncertainty=left
        )

    def after(self, history_ms: FloatArray) -> "Conversion":
        """This conversion for series that go on from the measured speeds `history_ms`."""
        speeds = self.curve_speeds(history_ms)
        return replace(self, in_storm=bool(self._storm_stops(speeds)[-1]))

    def hub_speeds(self, speeds_ms: Speeds) -> Speeds:
        """Measured speeds, extrapolated to hub height."""
        return cast(Speeds, speeds_ms * self.hub_factor)

    def curve_speeds(self, speeds_ms: ArrayLike) -> FloatArray:
        """Measured speeds as the curve expects them: at hub height, and in the curve's air."""
        speeds = np.asarray(speeds_ms, dtype=np.float64)
        return speeds if self.factor == 1 else speeds * self.factor

    def steady_kw(self, speeds_ms: ArrayLike) -> FloatArray:
        """Power before losses at measured speeds that are in no order of time; NaN stays NaN."""
        speeds = self.curve_speeds(speeds_ms)
        if self.dispersion_ms == 0:
            return self.curve.power(speeds)
        return np.asarray(np.interp(speeds, *self._averaged_curve, right=0.0))

    def gross_kw(self, speeds_ms: ArrayLike) -> FloatArray:
        """Power before losses at measured speeds whose last axis is time; NaN stays NaN.

        After a storm it is zero until the wind has fallen to the curve's `restart_ms`.
        """
        power = self.steady_kw(speeds_ms)
        if self.turbine.restart_ms is None:
            return power
        return np.where(self.waiting(speeds_ms), 0.0, power)

    def net_kw(self, speeds_ms: ArrayLike) -> FloatArray:
        """Power at each measured speed, with the losses spread evenly over time."""
        return self.gross_kw(speeds_ms) * self.kept_share

    def running(self, speeds_ms: ArrayLike) -> BoolArray:
        """Whether the turbine is up at measured speeds whose last axis is time."""
        # Simulated speeds stay float32, in which one that equals the cut-in still does.
        running = self.curve.running(np.asarray(speeds_ms) * self.factor)
        return running if self.turbine.restart_ms is None else running & ~self.waiting(speeds_ms)

    def waiting(self, speeds_ms: ArrayLike) -> BoolArray:
        """Whether a storm is under the cut-out again, but has not yet fallen to `restart_ms`."""
        speeds = self.curve_speeds(speeds_ms)
        return self._storm_stops(speeds) & (speeds < self.curve.cut_out_ms)

    def _storm_stops(self, speeds_ms: FloatArray) -> BoolArray:
        """From each cut-out until the restart, at the curve's speeds. A gap changes nothing."""
        stops, restart_ms = speeds_ms >= self.curve.cut_out_ms, self.curve.restart_ms
        if restart_ms is None or speeds_ms.ndim == 0 or not (self.in_storm or stops.any()):
            return stops
        steps = np.arange(1, speeds_ms.shape[-1] + 1, dtype=np.int32)
        stopped, restarted = (
            np.maximum.accumulate(steps * event, axis=-1)
            for event in (stops, speeds_ms <= restart_ms)
        )
        return np.asarray(stops | (stopped >= restarted if self.in_storm else stopped > restarted))

    def noting(self, warnings: tuple[str, ...], **done: Any) -> "Conversion":
        """With further warnings, and other fields, in its `correction`."""
        warnings = self.correction.warnings + warnings
        return replace(self, correction=replace(self.correction, warnings=warnings, **done))

    @cached_property
    def _averaged_curve(self) -> tuple[FloatArray, FloatArray]:
        return averaging.averaged_curve(self.curve, self.dispersion_ms * self.factor)


def _for_density(curve: PowerCurve, density_factor: float) -> PowerCurve:
    """The curve to read at speeds that were scaled for air density.

    A turbine cuts out at a real speed, whatever the air, so the cut-out is scaled with them.
    """
    if density_factor == 1:
        return curve
    cut_out = min(curve.cut_out_ms * density_factor, FASTEST_MS)
    speeds = np.append(curve.speeds_ms[curve.speeds_ms < min(cut_out, curve.cut_out_ms)], cut_out)
    if cut_out > curve.cut_out_ms:
        speeds = np.insert(speeds, -1, curve.cut_out_ms)
    power = curve.power(np.minimum(speeds, curve.cut_out_ms))
    if len(speeds) < 2 or not power.any():
        return curve
    restart = curve.restart_ms and max(
        min(curve.restart_ms * density_factor, cut_out), curve.cut_in_ms
    )
    return curve.with_points(speeds, power, nameplate_kw=None, restart_ms=restart)
