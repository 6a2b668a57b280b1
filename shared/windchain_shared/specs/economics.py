"""A contract, a battery and the finance in a request.

The library checks their fields and values, so a job and a function accept the same. Their JSON
schemas are derived from the library's declarations.
"""

from collections.abc import Mapping
from dataclasses import MISSING
from functools import partial
from typing import Annotated, Any, get_type_hints

from pydantic import BeforeValidator, Field, create_model

from windchain import InputError
from windchain._core import SHARE, inputs_of
from windchain.economics import MOST_LEVELS, MOST_SIZES, Batteries, Battery, Contract, Finance, Loan
from windchain.io import parse_settings
from windchain_shared.documents import Request, either
from windchain_shared.specs.fields import Share
from windchain_shared.typed_fields import as_text

_Fields = dict[str, Any]


def declared_model(*declared: type, **json_types: Any) -> Any:
    """Build a model of the declared inputs.

    A default is stated only in words, since a client that sent it would have given that field.
    """
    types: Mapping[str, Any] = {n: t for one in declared for n, t in get_type_hints(one).items()}
    fields: dict[str, Any] = {}
    for name, one in inputs_of(*declared).items():
        json_type = json_types.get(name, Share if one.unit == SHARE else types[name])
        text = one.help
        if one.default is MISSING:
            fields[name] = json_type, Field(title=one.label, description=text)
            continue
        if one.default is not None:
            usual = list(one.default) if isinstance(one.default, tuple) else one.default
            text = f"{text} By default, {as_text(usual)}.".strip()
        fields[name] = json_type | None, Field(None, title=one.label, description=text)
    name, purpose = f"{declared[0].__name__}Settings", declared[0].__doc__
    return create_model(name, __base__=Request, __doc__=purpose, **fields)


def _parsed(field: str, given: Any) -> Any:
    """Text is YAML or the kind of a contract, and never a path."""
    if not isinstance(given, str):
        return given
    settings = parse_settings(given.encode(errors="replace"), field)
    if not isinstance(settings, str):
        return settings
    if field == "contract":
        return {"kind": settings}
    raise InputError(f"`{field}` must hold its fields. A job cannot name a file.", field)


_Sizes = float | Annotated[list[float], Field(min_length=1, max_length=MOST_SIZES)]
_Battery = declared_model(Battery, Batteries, power_kw=_Sizes, energy_kwh=_Sizes)
_Batteries = _Battery | list[_Battery]  # type: ignore[valid-type]

ContractField = Annotated[
    _Fields,
    BeforeValidator(
        partial(_parsed, "contract"), json_schema_input_type=declared_model(Contract) | str
    ),
]
BatteryField = Annotated[
    Annotated[_Fields | list[_Fields], either("an object, or a list of them")],
    BeforeValidator(partial(_parsed, "battery"), json_schema_input_type=_Batteries | str),
]
FinanceField = Annotated[
    _Fields,
    BeforeValidator(
        partial(_parsed, "finance"),
        json_schema_input_type=declared_model(Finance, loan=declared_model(Loan)) | str,
    ),
]
PriceLevelField = Annotated[
    float
    | Annotated[list[float], Field(max_length=MOST_LEVELS)]
    | Annotated[dict[str, float], Field(max_length=MOST_LEVELS)],
    either(f"a number, or a list or an object with one for each of up to {MOST_LEVELS} years"),
]
