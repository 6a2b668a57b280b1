"""A turbine's power curve."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError
from windchain._core.notices import HasNotices, Notice
from windchain._core.ranges import number_within
from windchain._core.wording import counted
from windchain.turbines.interpolation import curve_at

Regulation = Literal["pitch", "stall"]

FASTEST_MS = 100.0
_LARGEST_KW = 100_000.0
MOST_POINTS = 10_000
_MOST_THRUST = 3.0
_USUAL_CUT_OUT_MS = 20.0


@dataclass(frozen=True, eq=False)
class PowerCurve(HasNotices):
    """A turbine's power against wind speed: linear between points, and zero above the cut-out.

    The points may be given as any sequences, in any order; they are sorted and checked.

    Attributes
    ----------
    speeds_ms : ndarray
        Wind speeds at hub height, in m/s.
    power_kw : ndarray
        The power at each speed, in kW.
    name : str
        The turbine's name in results.
    warnings : tuple of str
        The texts of `notices`: what was corrected or assumed.
    nameplate_kw : float or None
        The rated power in kW, which the capacity factor is measured against.
    hub_height_m : float or None
        The hub height in m, where the turbine has only one.
    rotor_diameter_m : float or None
        The rotor's diameter in m. A farm needs it.
    air_density_kg_m3 : float
        The air density that the curve holds for, in kg/m³.
    thrust_coefficient : ndarray or None
        The thrust coefficient at each speed, for wakes.
    restart_ms : float or None
        After a storm has stopped the turbine, the speed in m/s to which the wind must fall before
        it runs again. By default it runs as soon as the wind is under the cut-out.
    regulation : {"pitch", "stall"} or None
        How the turbine limits its power, which decides the rule for air density. Active stall
        counts as pitch. By default it is judged from the curve's shape.

    Examples
    --------
    >>> curve = windchain.PowerCurve([3, 12, 25], [0, 900, 900])
    >>> curve.power([7.5, 26]).tolist()
    [450.0, 0.0]
    """

    speeds_ms: FloatArray
    power_kw: FloatArray
    name: str = "custom"
    warnings: tuple[str, ...] = ()
    nameplate_kw: float | None = None
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    air_density_kg_m3: float = 1.225
    thrust_coefficient: FloatArray | None = None
    restart_ms: float | None = None
    regulation: Regulation | None = None

    def __post_init__(self) -> None:
        if self.regulation not in (None, *get_args(Regulation)):
            raise _refusal("needs 'pitch' or 'stall' as its regulation, or none.")
        notices = list(self.notices)
        speeds, power = _checked_points(self.speeds_ms, self.power_kw, notices)
        speeds, power = _without_empty_bins(*_one_per_speed(speeds, power), notices)
        for name, least, most in (
            ("nameplate_kw", power.max() / 2, power.max() * 2),
            ("hub_height_m", 0.5, 1000.0),
            ("rotor_diameter_m", 0.1, 1000.0),
            ("air_density_kg_m3", 0.6, 1.7),
        ):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, number_within(value, name, least, most))
        if power[-1] > 0 and speeds[-1] < _USUAL_CUT_OUT_MS:
            message = f"The power curve ends at {speeds[-1]:g} m/s, which is taken as the cut-out."
            advice = "If the turbine runs in stronger wind, add a point at its real cut-out."
            notices.append(Notice("curve_ends_early", "warning", message, advice, "turbine"))
        if self.nameplate_kw and power.max() > 1.05 * self.nameplate_kw:
            message = (
                f"The power curve peaks at {power.max():g} kW, above the nameplate of "
                f"{self.nameplate_kw:g} kW. Energy follows the curve; the capacity factor is "
                "measured against the nameplate."
            )
            notices.append(Notice("curve_above_nameplate", "warning", message, field="turbine"))
        if self.rotor_diameter_m:
            notices += _betz_notices(speeds, power, self.rotor_diameter_m, self.air_density_kg_m3)
        if self.thrust_coefficient is not None:
            thrust = _thrust_at(speeds, self.speeds_ms, self.thrust_coefficient)
            object.__setattr__(self, "thrust_coefficient", thrust)
        object.__setattr__(self, "speeds_ms", speeds)
        object.__setattr__(self, "power_kw", power)
        object.__setattr__(self, "notices", tuple(notices))
        super().__post_init__()  # This drops the notices that a copy of the curve found again.
        if self.restart_ms is not None:
            restart = number_within(self.restart_ms, "restart_ms", self.cut_in_ms, self.cut_out_ms)
            object.__setattr__(self, "restart_ms", restart)

    @property
    def cut_in_ms(self) -> float:
        """The speed above which the curve first gives power."""
        first = int(np.argmax(self.power_kw > 0))
        return float(self.speeds_ms[max(first - 1, 0)])

    @property
    def cut_out_ms(self) -> float:
        """The highest speed that gives power."""
        return float(self.speeds_ms[self.power_kw > 0][-1])

    @property
    def rated_kw(self) -> float:
        """The power that a capacity factor is measured against: the nameplate, else the peak."""
        return self.nameplate_kw or self.peak_kw

    @property
    def peak_kw(self) -> float:
        """The curve's highest power, which may be above the nameplate."""
        return float(self.power_kw.max())

    def power(self, speeds_ms: ArrayLike) -> FloatArray:
        """Return the power in kW at each speed. NaN stays NaN.

        Parameters
        ----------
        speeds_ms : array_like
            Wind speeds at the hub, in m/s.
        """
        speeds = np.asarray(speeds_ms, dtype=np.float64)
        power = curve_at(speeds, self.speeds_ms, self.power_kw)
        power[speeds > self.cut_out_ms] = 0.0
        return power

    def running(self, speeds_ms: ArrayLike) -> BoolArray:
        """Whether each speed is from the cut-in up to, but not at, the cut-out.

        Parameters
        ----------
        speeds_ms : array_like
            Wind speeds at the hub, in m/s.
        """
        speeds = np.asarray(speeds_ms)
        return (speeds >= self.cut_in_ms) & (speeds < self.cut_out_ms)

    def with_points(self, speeds_ms: FloatArray, power_kw: FloatArray, **fields: Any) -> Self:
        """Copy the curve with other points, and interpolate its thrust at those.

        Parameters
        ----------
        speeds_ms, power_kw : ndarray
            The new points, in m/s and in kW.
        **fields
            Any other fields to change.
        """
        thrust = self.thrust_coefficient
        if thrust is not None:
            thrust = np.interp(speeds_ms, self.speeds_ms, thrust)
        return replace(
            self, speeds_ms=speeds_ms, power_kw=power_kw, thrust_coefficient=thrust, **fields
        )

    def cut_at(self, cut_out_ms: float | None, restart_ms: float | None = None) -> Self:
        """Copy the curve with a cut-out and a restart speed that its file states separately.

        Parameters
        ----------
        cut_out_ms : float or None
            In m/s. It is ignored unless it lies between the curve's cut-in and cut-out.
        restart_ms : float, optional
            The restart speed after a storm, in m/s. It is ignored outside the same range.
        """
        curve = self
        if cut_out_ms and self.cut_in_ms < cut_out_ms < self.cut_out_ms:
            speeds = np.append(self.speeds_ms[self.speeds_ms < cut_out_ms], cut_out_ms)
            curve = self.with_points(speeds, self.power(speeds))
        if restart_ms and curve.cut_in_ms < restart_ms < curve.cut_out_ms:
            return replace(curve, restart_ms=restart_ms)
        return curve


def _thrust_at(speeds: FloatArray, given_ms: ArrayLike, given: ArrayLike) -> FloatArray:
    """Check the given thrust coefficients, and interpolate them at `speeds`."""
    try:
        at, thrust = np.array(given_ms, np.float64), np.array(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise _refusal("needs thrust_coefficient as a list of numbers.") from None
    if thrust.shape != at.shape or np.isnan(thrust).all():
        raise _refusal(f"needs a thrust_coefficient for each of its {counted(at.size, 'speed')}.")
    if wrong := thrust[(thrust < 0) | (thrust > _MOST_THRUST)].tolist():
        raise _refusal(
            f"has a thrust coefficient of {wrong[0]:g}. Give the coefficient, from 0 to about 1, "
            "not a force or a percentage."
        )
    at, thrust = at[~np.isnan(thrust)], thrust[~np.isnan(thrust)]
    # Where a speed repeats, as at the cut-out, use the thrust of the running turbine.
    order = np.lexsort((-thrust, at))
    distinct, first = np.unique(at[order], return_index=True)
    return np.interp(speeds, distinct, thrust[order][first])


def _checked_points(
    speeds_ms: ArrayLike, power_kw: ArrayLike, notices: list[Notice]
) -> tuple[FloatArray, FloatArray]:
    """Check the points, and return those that have a power. Standby consumption becomes zero."""
    try:
        speeds, power = np.array(speeds_ms, np.float64), np.array(power_kw, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise _refusal("needs speeds_ms and power_kw as lists of numbers.") from None
    if speeds.ndim != 1 or speeds.shape != power.shape:
        raise _refusal(
            f"has {counted(speeds.size, 'speed')} but {counted(power.size, 'power')}; give one "
            "list of each."
        )
    if empty := speeds[np.isnan(power)].tolist():
        message = f"The power curve has no value at {empty[0]:g} m/s; empty bins are skipped."
        notices.append(Notice("curve_empty_bins", "note", message, field="turbine"))
        speeds, power = speeds[~np.isnan(power)], power[~np.isnan(power)]
    if not 2 <= len(speeds) <= MOST_POINTS:
        raise _refusal(f"needs from 2 to {MOST_POINTS:,} points, not {len(speeds):,}.")
    if wrong := speeds[~((speeds >= 0) & (speeds <= FASTEST_MS))].tolist():
        raise _refusal(f"has a speed of {wrong[0]:g}; give m/s, from 0 to {FASTEST_MS:g}.")
    if power.max() <= 0:
        raise _refusal("gives no power at any speed.")
    if power.max() > _LARGEST_KW:
        raise _refusal(f"reaches {power.max():g} kW, which no turbine does. Give kW, not W.")
    if power.min() < -0.1 * power.max():
        raise _refusal(f"has a negative power of {power.min():g} kW; give the power produced.")
    if power.min() < 0:
        message = "Negative power in the curve (standby consumption) is counted as zero."
        notices.append(Notice("curve_negative_power", "note", message, field="turbine"))
    return speeds, np.maximum(power, 0.0)


def _one_per_speed(speeds: FloatArray, power: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Sort the points. A speed may repeat with equal power, or as a step at cut-in or cut-out."""
    order = np.lexsort((power, speeds))
    speeds, power = speeds[order], power[order]
    cut_in, cut_out = speeds[power > 0][[0, -1]]
    repeats = np.flatnonzero((np.diff(speeds) == 0) & (np.diff(power) != 0))
    for at in repeats:
        if power[at] > 0 or speeds[at] not in (cut_in, cut_out):
            raise _refusal(
                f"repeats the speed {speeds[at]:g} m/s, with {power[at]:g} and {power[at + 1]:g} "
                "kW. Keep one of them."
            )
    keep = np.append(np.diff(speeds) > 0, True)
    if cut_in in speeds[repeats]:
        keep &= speeds >= cut_in
    if cut_in == cut_out and keep.sum() < 2:
        raise _refusal("needs at least two different speeds.")
    return speeds[keep], power[keep]


def _without_empty_bins(
    speeds: FloatArray, power: FloatArray, notices: list[Notice]
) -> tuple[FloatArray, FloatArray]:
    """Drop zeros between speeds of high power: in a measured curve, they are bins without data."""
    strong = speeds[power > power.max() / 2]
    holes = (power == 0) & (speeds > strong[0]) & (speeds < strong[-1])
    if holes.any():
        message = (
            f"The power curve is zero at {speeds[holes][0]:g} m/s, between speeds of high power. "
            "That was taken for an empty bin, and skipped."
        )
        notices.append(Notice("curve_zero_bins", "warning", message, field="turbine"))
    return speeds[~holes], power[~holes]


def _betz_notices(
    speeds: FloatArray, power: FloatArray, diameter_m: float, density_kg_m3: float
) -> list[Notice]:
    """Warn if the curve takes over 16/27 of the wind's power, at 5 m/s or more."""
    in_the_wind_kw = density_kg_m3 * np.pi * diameter_m**2 / 8 * speeds**3 / 1000
    return [
        Notice(
            "curve_above_betz_limit",
            "warning",
            f"At {speed:g} m/s the power curve gives more than a rotor of {diameter_m:g} m can "
            "(the Betz limit), so it overstates the energy.",
            "Check it against the maker's data.",
            "turbine",
        )
        for speed in speeds[(speeds >= 5) & (power > 16 / 27 * in_the_wind_kw)][:1]
    ]


def _refusal(fault: str) -> InputError:
    return InputError(f"The power curve {fault}", "turbine")
