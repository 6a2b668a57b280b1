"""The inputs of a plant, which every job that gives power or energy takes."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

from windchain._core.errors import InputError
from windchain._core.inputs import declare
from windchain._core.ranges import number_within
from windchain._core.shares import parse_shares
from windchain._core.wording import clipped
from windchain.plant.curtailment.rules import Curtailments, Rule, rules_of
from windchain.plant.losses import (
    CATEGORIES,
    EXPORT_LIMIT,
    EXTERNAL_WAKES,
    WAKES,
    Losses,
    given_losses,
)
from windchain.plant.operations.argument import OPERATIONS, OperationsLike, plans_of
from windchain.plant.operations.plan import OperationsPlan
from windchain.turbines.options import Siting


@dataclass(frozen=True, kw_only=True, eq=False)
class PlantOptions(Siting):
    """The siting of the turbines, and the inputs of the stages that follow the power curve."""

    losses: Losses = declare(
        None,
        "Losses",
        "Shares of the energy. Each applies to what the others leave. A loss may have a name "
        "and a category.",
        example="8%, icing=1% or curtailment/grid=2%",
        flag="--loss",
        metavar="[NAME=]SHARE",
    )

    curtailments: Curtailments = declare(
        None,
        "Curtailment rules",
        "Rules on time and weather that stop turbines, limit them or change their curve, as a "
        "list in YAML.",
        example="[{name: bats, months: [7, 8], hours: night, speed_ms: [0, 6]}]",
        metavar="FILE",
    )
    operations: OperationsLike = declare(
        None,
        "Failures and repairs",
        "A plan of failures, services and teams in YAML, or the preset land or sea. It takes the "
        "place of an availability loss. A list of named plans is compared.",
        example="{teams: [{name: crew}], failures: [{name: fault, per_year: 6, repair_hours: 20, "
        "team: crew}]}",
        metavar="FILE|land|sea",
    )
    export_limit_kw: float | None = declare(
        None, "Export limit", "The most net power that the grid takes at the meter.", unit="kW"
    )
    latitude: float | None = declare(
        None,
        "Latitude",
        "Degrees north, for rules that hold at night. By default, the layout's or the site's.",
        unit="°",
        metavar="DEG",
    )
    longitude: float | None = declare(
        None, "Longitude", "Degrees east, with the latitude.", unit="°", metavar="DEG"
    )

    def __post_init__(self) -> None:
        if isinstance(self.curtailments, str | PathLike):
            from windchain.io.rule_files import read_rules

            object.__setattr__(self, "curtailments", read_rules(self.curtailments))
        if isinstance(self.operations, str | PathLike):
            from windchain.io.plan_files import read_plans

            object.__setattr__(self, "operations", read_plans(self.operations))
        if plans_of(self.operations):
            self._refuse_flat_availability()
        names = [loss.name for loss in given_losses(self.losses)]
        if self.export_limit_kw is not None:
            number_within(self.export_limit_kw, "export_limit_kw", 0.001, 1e9)
            if EXPORT_LIMIT in names:
                raise InputError(
                    f"`export_limit_kw` is given, so the loss {EXPORT_LIMIT!r} would count it "
                    "twice. Leave it out of `losses`.",
                    "losses",
                )
        for rule in self.rules:
            if rule.name in (*names, WAKES, EXTERNAL_WAKES, EXPORT_LIMIT):
                raise InputError(
                    f"The rule {clipped(rule.name)!r} has the name of another loss, which it may "
                    "count twice. Rename it, or leave that loss out of `losses`.",
                    "curtailments",
                )
        if (self.latitude, self.longitude) != (None, None):
            number_within(self.latitude, "latitude", -90, 90)
            number_within(self.longitude, "longitude", -180, 360)
        super().__post_init__()

    def _refuse_flat_availability(self) -> None:
        for loss in given_losses(self.losses):
            if loss.category == "availability" or loss.name == OPERATIONS:
                raise InputError(
                    f"The availability is computed from `operations`, so the loss "
                    f"{clipped(loss.name)!r} would count it twice. Leave it out of `losses`. If it "
                    "stands for stops that the plan lacks, give it another name and category, as "
                    "in other/grid_outages=0.3%.",
                    "losses",
                )
        if any(rule.name == OPERATIONS for rule in self.rules):
            message = f"The loss of `operations` has the name {OPERATIONS!r}. Rename that rule."
            raise InputError(message, "curtailments")

    def refuse_operations(self, taker: str) -> None:
        """Refuse a plan of operations, which `taker` cannot simulate."""
        if self.operations is not None:
            raise InputError(
                f"{taker} cannot simulate `operations`. Assess the farm or the turbine with the "
                "plan, and give its loss here in `losses`. A simulation gives series with outages.",
                OPERATIONS,
            )

    def refuse_several_plans(self, taker: str = "A simulation") -> None:
        """Refuse plans to compare, in a job that follows one."""
        if len(self.plans) > 1:
            message = f"{taker} follows one plan. Compare several in an assessment."
            raise InputError(message, OPERATIONS)

    @property
    def plans(self) -> dict[str, OperationsPlan]:
        """The checked plans of `operations`, by name. The plant follows the first."""
        return plans_of(self.operations)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The checked rules of `curtailments`."""
        return rules_of(self.curtailments)

    @property
    def needs(self) -> frozenset[str]:
        """The series besides the speed that the rules and the plans depend on."""
        return self._rule_needs.union(*(plan.needs for plan in self.plans.values()))

    @property
    def _rule_needs(self) -> frozenset[str]:
        """The series besides the speed that the rules alone depend on."""
        return frozenset(name for rule in self.rules for name in rule.weather)

    @property
    def place(self) -> tuple[float, float] | None:
        """The site's latitude and longitude, if they are given."""
        if self.latitude is None or self.longitude is None:
            return None
        return self.latitude, self.longitude


def parse_losses(texts: Sequence[str], field: str) -> Losses:
    """Parse typed losses, such as `8%`, `icing=1%` or `curtailment/grid_limit=2%`.

    A slash is part of the name unless a category precedes it, so `o/m=1%` is named `o/m`.
    """
    shares = parse_shares(texts, field)
    if not isinstance(shares, dict):
        return shares
    parts = {typed: _category_and_name(typed) for typed in shares}
    uses = Counter(name for _, name in parts.values())
    # Losses that differ only by their category keep it in their names, or one would be lost.
    return {
        name if uses[name] == 1 else typed: (
            {"share": shares[typed], "category": category} if category else shares[typed]
        )
        for typed, (category, name) in parts.items()
    }


def _category_and_name(typed: str) -> tuple[str | None, str]:
    category, _, name = (part.strip() for part in typed.partition("/"))
    return (category, name) if name and category in CATEGORIES else (None, typed)
