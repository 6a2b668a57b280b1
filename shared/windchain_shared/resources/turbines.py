"""Turbines by name: the user's own curves, and the library's catalogue."""

import difflib
from dataclasses import replace
from typing import Literal

from pydantic import Field
from sqlalchemy import delete, select

from windchain import InputError, Notice, PowerCurve
from windchain._core import from_document, to_document, to_plain
from windchain.records import overwritten_notice
from windchain.turbines import Entry, find_entry, names_generic, search_turbines, turbine_names
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import turbines
from windchain_shared.documents import Answer, checked_name, is_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.schemas import NoticeField

OWN_SOURCE = "user"


class TurbineEntry(Answer):
    """A turbine that a job can name."""

    name: str
    source: str = Field(description="`user`, `generic`, or the package that the curve comes from.")
    rated_kw: float
    cut_in_ms: float
    cut_out_ms: float
    hub_height_m: float | None
    rotor_diameter_m: float | None
    maker: str = Field(description="Empty where it is not known.")
    model: str
    hub_heights_m: list[float] = Field(description="The hub heights that its source lists.")


class TurbineCurve(TurbineEntry):
    """A turbine with its power curve."""

    speeds_ms: list[float]
    power_kw: list[float]
    nameplate_kw: float | None
    air_density_kg_m3: float
    thrust_coefficient: list[float] | None
    restart_ms: float | None
    regulation: Literal["pitch", "stall"] | None
    warnings: list[str] = Field(description="The texts of `notices`.")
    notices: list[NoticeField]


def find_curve(store: Store, name: str) -> PowerCurve:
    """Return the user's power curve with this name, or else the catalogue's."""
    return _own_curve(store, name) or _catalogued(store, name).curve


def get_turbine(store: Store, name: str) -> TurbineCurve:
    """Return the turbine with this name."""
    if own := _own_curve(store, name):
        return _described(_own(own))
    return _described(_catalogued(store, name))


def list_turbines(store: Store | None, search: str = "") -> list[TurbineEntry]:
    """List the turbines that match every word of `search`: the user's, then the catalogue's."""
    stored = []
    if store is not None:
        with store.reading() as connection:
            stored = list(connection.scalars(select(turbines.c.curve).order_by(turbines.c.name)))
    words = search.lower().split()
    found = [
        _described(_own(from_document(PowerCurve, curve)))
        for curve in stored
        if all(word in f"{curve['name']} {OWN_SOURCE}".lower() for word in words)
    ]
    found += [_described(entry) for entry in search_turbines(search)]
    return [TurbineEntry.model_validate(turbine.model_dump()) for turbine in found]


def put_turbine(store: Store, name: str, curve: PowerCurve) -> TurbineCurve:
    """Store the user's curve under a name. Jobs already accepted keep their pinned curve."""
    taken = checked_name(name, "name") in turbine_names() or names_generic(name)
    if taken and _own_curve(store, name) is None:
        raise ConflictError(f"The catalogue has a turbine {name!r}. Choose another name.", "name")
    curve = replace(curve, name=name)
    notices = curve_replaced(store, name, curve)
    values = {"curve": to_document(curve), "updated_at": NOW}
    statement = store.upsert(turbines).values(name=name, **values)
    with store.writing() as connection:
        connection.execute(statement.on_conflict_do_update(index_elements=["name"], set_=values))
    return _described(_own(curve._with_notices((*curve.notices, *notices))))


def curve_replaced(store: Store, name: str, curve: PowerCurve) -> list[Notice]:
    """Describe the user's curve that is lost if `curve` is stored under this name, if any."""
    old = _own_curve(store, name)
    if old is None or to_document(old) == to_document(replace(curve, name=name)):
        return []
    was, now = (
        f"{one.rated_kw:,g} kW, {len(one.speeds_ms):,} points, from {one.cut_in_ms:g} to "
        f"{one.cut_out_ms:g} m/s"
        for one in (old, curve)
    )
    return [overwritten_notice(f"discards the curve of {name} ({was}) for a new one ({now})")]


def delete_turbine(store: Store, name: str) -> None:
    """Delete one of the user's curves."""
    if get_turbine(store, name).source != OWN_SOURCE:
        raise ConflictError(f"{name!r} is in the catalogue. Only your own curves can be deleted.")
    with store.deleting() as connection:
        connection.execute(delete(turbines).where(turbines.c.name == name))


def _own_curve(store: Store, name: str) -> PowerCurve | None:
    if not is_name(name):
        return None
    with store.reading() as connection:
        stored = connection.scalar(select(turbines.c.curve).where(turbines.c.name == name))
    return None if stored is None else from_document(PowerCurve, stored)


def _catalogued(store: Store, name: str) -> Entry:
    try:
        return find_entry(name)
    except InputError as error:
        with store.reading() as connection:
            own = connection.scalars(select(turbines.c.name)).all()
        near = difflib.get_close_matches(name[:100], own)
        hint = f" Your own curves with similar names: {', '.join(near)}." if near else ""
        raise NotFoundError(f"{error}{hint}", "turbine") from None


def _own(curve: PowerCurve) -> Entry:
    towers = (curve.hub_height_m,) if curve.hub_height_m else ()
    return Entry(curve, OWN_SOURCE, curve.name, "", curve.name, towers)


def _described(entry: Entry) -> TurbineCurve:
    figures = {name: getattr(entry.curve, name) for name in ("rated_kw", "cut_in_ms", "cut_out_ms")}
    facts = {name: getattr(entry, name) for name in ("source", "maker", "model", "hub_heights_m")}
    return TurbineCurve(**facts, **figures, **to_plain(entry.curve))
