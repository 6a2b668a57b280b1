"""The types of the fields that several kinds of job share."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from windchain import InputError, PowerCurve, Start
from windchain._core import parse_share, to_plain
from windchain.models import MAX_SEED
from windchain.plant import LossCategory
from windchain.stats import MOST_THRESHOLD_KW
from windchain.turbines import curve_from_fields
from windchain_shared.documents import Name, Request, either

_Text = Annotated[str, StringConstraints(min_length=1, max_length=100)]


class CurvePoints(Request):
    """A power curve: linear between its points, and zero above its last point with power."""

    speeds_ms: list[float]
    power_kw: list[float]
    name: Name | None = None
    nameplate_kw: float | None = None
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    air_density_kg_m3: float | None = None
    thrust_coefficient: list[float] | None = Field(default=None, description="One for each speed.")
    restart_ms: float | None = Field(
        default=None, description="After a storm stop, the turbine restarts below this speed."
    )
    regulation: Literal["pitch", "stall"] | None = Field(
        default=None, description="Decides the rule for air density. By default, from the shape."
    )

    @classmethod
    def of(cls, curve: PowerCurve) -> "CurvePoints":
        """Take the points and the facts of a curve."""
        plain = to_plain(curve)
        return cls.model_validate({name: plain[name] for name in cls.model_fields})

    def to_curve(self) -> PowerCurve:
        """Build and check the power curve."""
        return curve_from_fields(self.model_dump())


class StatedStart(Request):
    """The wind has been in `state` for `age` steps, after `previous_duration` in `previous`."""

    state: int = Field(title="Start state", description="States count from 0, the calmest.")
    previous: int | None = Field(default=None, title="Previous state")
    previous_duration: int | None = Field(default=None, title="Steps in the previous state")
    age: int = Field(default=0, title="Steps in the start state so far")

    def to_start(self) -> Start:
        """Convert this to the library's `Start`."""
        return Start(**self.model_dump())


def _moment(text: str) -> str:
    try:
        year = datetime.fromisoformat(text).year
    except ValueError:
        raise InputError(f"{text!r} is not a time like 2026-01-01T00:00:00Z.") from None
    if not 1700 <= year <= 2200:
        raise InputError(f"{text!r} is not between the years 1700 and 2200.")
    return text


def _percentage(value: object) -> object:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return parse_share(value, "The value")
    return value


def _described(text: str) -> Any:
    return Field(description=text)


_Label = Annotated[str, Field(min_length=1, max_length=100, pattern=r"^\P{Cc}+$")]
_Percentage = Annotated[str, Field(pattern=r"%\s*$")]

Share = Annotated[float, BeforeValidator(_percentage, json_schema_input_type=float | _Percentage)]
Shares = Annotated[
    Share | dict[_Label, Share],
    either("a share such as 0.05 or '5%', or an object of shares"),
]


class CategorisedLoss(Request):
    """A loss with its category. Without a category, one is guessed from the loss's name."""

    share: Share
    category: LossCategory | None = None


_Loss = Annotated[
    Share | CategorisedLoss,
    either("a share such as 0.05 or '5%', or an object with a share and a category"),
]
Losses = Annotated[
    Share | dict[_Label, _Loss], either("a share such as 0.05 or '5%', or an object of shares")
]
Threshold = Annotated[float, Field(ge=0, le=MOST_THRESHOLD_KW)]
KeptCount = Annotated[int, Field(ge=0, le=10_000)]
Count = Annotated[int, Field(ge=1, le=10**15)]
Seed = Annotated[
    int,
    Field(ge=0, le=MAX_SEED),
    _described("It makes a run repeatable. By default, one is drawn and recorded."),
]
Moment = Annotated[_Text, AfterValidator(_moment), _described("ISO 8601.")]
Length = Annotated[
    Count | _Text,
    either("a whole number of steps above 0, or a duration such as '36h'"),
    _described("A number of steps, or a duration such as `36h` or `1y`."),
]
Turbine = Annotated[
    _Text | CurvePoints,
    either("a name, or an object with speeds_ms and power_kw"),
    _described("The name of a stored or catalogue turbine, or a power curve."),
]
StartField = Annotated[
    Literal["stationary", "latest"] | StatedStart,
    either("'stationary', 'latest', or an object with a state"),
    _described(
        "Start from the long-run distribution (stationary), from the end of the site's data "
        "(latest), or from a given state."
    ),
]
