"""Check the `battery` argument, and turn it into sizes to compare and a target."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)

from collections.abc import Sequence
from dataclasses import MISSING, dataclass, replace
from typing import Any, Literal, Self, get_args

from windchain._core.errors import InputError, LimitError
from windchain._core.fractions import fraction
from windchain._core.given_fields import Fields, known_fields, placed, require
from windchain._core.inputs import SHARE, declare, inputs_of
from windchain._core.ranges import number_within
from windchain._core.wording import clipped, counted

Strategy = Literal["arbitrage", "firm", "ramp"]
Foresight = Literal["day_ahead", "perfect"]

MOST_SIZES = 12
LONGEST_ARBITRAGE_HOURS = 168
_DEFAULT_TARGET = 0.95
_RANGES = {
    "power_kw": (0.001, 1e8),
    "energy_kwh": (0.001, 1e12),
    "wear_per_mwh": (0, 1e9),
    "firm_kw": (0.001, 1e8),
    "ramp_kw_per_hour": (0.001, 1e10),
    "allowed_hours": (0, 8760),
    "least_added_revenue": (0, 1e15),
}
_CHOICES = {"strategy": get_args(Strategy), "foresight": get_args(Foresight)}
_OF_ONE_SIZE = ("power_kw", "energy_kwh", "round_trip_efficiency", "wear_per_mwh", "fade_per_year")
_USED_BY = {
    "firm_kw": ("firm",),
    "ramp_kw_per_hour": ("ramp",),
    "allowed_hours": ("firm", "ramp"),
    "least_added_revenue": ("arbitrage",),
}


@dataclass(frozen=True, kw_only=True)
class Battery:
    """One size of battery, and how it is run."""

    power_kw: float = declare(
        MISSING, "Power", "The most that it charges or discharges. List several to compare them.",
        unit="kW",
    )  # fmt: skip
    energy_kwh: float = declare(
        MISSING, "Energy", "The usable energy that it stores. List several to compare them.",
        unit="kWh",
    )  # fmt: skip
    round_trip_efficiency: float = declare(
        0.88, "Round-trip efficiency", "The share of the charged energy that it gives back.",
        unit=SHARE,
    )  # fmt: skip
    strategy: Strategy = declare(
        "arbitrage", "Strategy", "Earn the most (arbitrage), firm a delivery, or limit ramps."
    )
    foresight: Foresight = declare(
        "day_ahead", "Foresight", "Whether arbitrage knows one day at a time, or the whole year."
    )
    wear_per_mwh: float = declare(0.0, "Wear per MWh", "The cost of each MWh that it discharges.")
    fade_per_year: float = declare(
        0.0, "Fade per year", "The share of its energy capacity that it loses each year.",
        unit=SHARE,
    )  # fmt: skip
    firm_kw: float | None = declare(
        None, "Firm power", "The delivery to firm. By default it is a baseload contract's.",
        unit="kW",
    )  # fmt: skip
    ramp_kw_per_hour: float | None = declare(
        None, "Ramp limit", "How fast the export may rise or fall.", unit="kW per hour"
    )

    def aged(self, years: float) -> Self:
        """Return the battery with the capacity that is left after so many years."""
        return replace(self, energy_kwh=self.energy_kwh * (1 - self.fade_per_year) ** years)


@dataclass(frozen=True, kw_only=True)
class BatteryTarget:
    """What a size should achieve, and in what share of the years."""

    target: float | None = declare(
        None, "Target", "The share of years that must be free of shortfalls or ramp violations, "
        "or reach the least added revenue.", unit=SHARE, example="95%",
    )  # fmt: skip
    allowed_hours: float = declare(
        0.0, "Allowed hours", "The hours of shortfall or ramp violation that a year may have."
    )
    least_added_revenue: float | None = declare(
        None, "Least added revenue", "What arbitrage must add in a year, after wear."
    )


@dataclass(frozen=True, kw_only=True)
class Batteries(BatteryTarget):
    """The sizes to compare, which share a strategy, and the target that they should meet."""

    sizes: tuple[Battery, ...]


@dataclass(frozen=True, kw_only=True)
class BatteryInputs(BatteryTarget, Battery):
    """Every field that the `battery` argument may have."""


def batteries_of(
    given: Fields | Sequence[Fields] | Batteries | None, baseload_kw: float | None = None
) -> Batteries | None:
    """Check the `battery` argument: a dict, whose power and energy may be lists, or several dicts.

    `baseload_kw` is the contract's delivery, which a firming battery takes by default.
    """
    if given is None or isinstance(given, Batteries):
        return given
    try:
        return _batteries(given if isinstance(given, list | tuple) else [given], baseload_kw)
    except InputError as error:
        raise placed(type(error)(str(error)), "battery", "In the battery") from None


def _batteries(entries: Sequence[object], baseload_kw: float | None) -> Batteries:
    _check_count(len(entries))
    rows = [row for entry in entries for row in _rows(entry)]
    _check_count(len(rows))
    shared = _shared(rows)
    _check_strategy(shared, baseload_kw)
    is_arbitrage = shared.setdefault("strategy", "arbitrage") == "arbitrage"
    if shared["strategy"] == "firm":
        shared.setdefault("firm_kw", baseload_kw)
    target = {key: shared.pop(key) for key in inputs_of(BatteryTarget) if key in shared}
    if ("least_added_revenue" if is_arbitrage else "allowed_hours") in target:
        target.setdefault("target", _DEFAULT_TARGET)
    sizes = tuple(
        Battery(**shared, **{key: row[key] for key in _OF_ONE_SIZE if key in row}) for row in rows
    )
    for size in sizes:
        hours = size.energy_kwh / size.power_kw
        if is_arbitrage and hours > LONGEST_ARBITRAGE_HOURS:
            raise LimitError(
                f"{size.energy_kwh:,g} kWh at {size.power_kw:,g} kW last {hours:,.0f} hours, over "
                f"the limit of {LONGEST_ARBITRAGE_HOURS} for arbitrage. Check that the power is "
                "in kW and the energy in kWh."
            )
    return Batteries(sizes=sizes, **target)


def _check_count(sizes: int) -> None:
    if not sizes:
        raise InputError("a list is empty. Give at least one size.")
    if sizes > MOST_SIZES:
        raise LimitError(f"there are {sizes:,} sizes, over the limit of {MOST_SIZES}.")


def _rows(entry: object) -> list[Fields]:
    """Return the checked fields of each size in one dict. Two lists are taken in pairs."""
    given = dict(known_fields(entry, BatteryInputs))
    require(given, "power_kw", "energy_kwh")
    powers, energies = _several(given["power_kw"]), _several(given["energy_kwh"])
    count = max(len(powers), len(energies))
    if not {len(powers), len(energies)} <= {1, count}:
        raise InputError(
            f"power_kw has {counted(len(powers), 'value')} and energy_kwh has {len(energies)}. "
            "They are taken in pairs, so give as many of each, or one value for either."
        )
    pairs = zip(powers * (count // len(powers)), energies * (count // len(energies)), strict=True)
    rows = (given | {"power_kw": power, "energy_kwh": energy} for power, energy in pairs)
    return [{name: _checked(name, value) for name, value in row.items()} for row in rows]


def _several(given: object) -> list[object]:
    value = given.tolist() if hasattr(given, "tolist") else given
    values = value if isinstance(value, list | tuple | range) else [value]
    _check_count(len(values))
    return list(values)


def _checked(name: str, value: object) -> object:
    if name in _RANGES:
        return number_within(value, name, *_RANGES[name])
    if name in _CHOICES:
        if not isinstance(value, str) or value not in _CHOICES[name]:
            choices = ", ".join(_CHOICES[name])
            raise InputError(f"{name} must be one of {choices}, not {clipped(value)!r}.")
        return value
    if name == "fade_per_year":
        return number_within(fraction(value, name), name, 0, 0.2)
    # An efficiency and a target may be 100%, which other fractions may not.
    is_whole = str(value).replace(" ", "") in ("1", "1.0", "100%", "100.0%")
    return number_within(1 if is_whole else fraction(value, name), name, 0.1, 1)


def _shared(rows: Sequence[Fields]) -> dict[str, Any]:
    """Return the settings that hold for all sizes, whichever of them states these."""
    shared: dict[str, Any] = {}
    for row in rows:
        for name, value in row.items():
            if name not in _OF_ONE_SIZE and shared.setdefault(name, value) != value:
                raise InputError(
                    f"the sizes differ in {name}. Give all the same, or run a job for each."
                )
    return shared


def _check_strategy(shared: Fields, baseload_kw: float | None) -> None:
    """Refuse a setting that the strategy would ignore, and the lack of one that it needs."""
    strategy = shared.get("strategy", Battery.strategy)
    for name, users in _USED_BY.items():
        if shared.get(name) and strategy not in users:
            raise InputError(
                f"{name} is for the strategy {' or '.join(users)}, but the strategy is "
                f"{strategy}. Change the strategy, or leave {name} out."
            )
    if strategy == "firm" and not shared.get("firm_kw", baseload_kw):
        raise InputError("the strategy firm needs firm_kw, or a baseload contract.")
    if strategy == "ramp" and "ramp_kw_per_hour" not in shared:
        raise InputError("the strategy ramp needs ramp_kw_per_hour.")
    if strategy == "arbitrage" and "target" in shared and "least_added_revenue" not in shared:
        raise InputError(
            "a target for arbitrage needs least_added_revenue, the amount to add in a year. "
            "For years without a shortfall, set the strategy to firm."
        )
