"""Fill a form from an earlier job's request, and apply the user's changes to that request.

A form cannot show everything that a request may hold, such as a power curve given by its points.
So only what the user changed is taken from it, and the rest from the request.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from starlette.datastructures import FormData

from windchain_api.web.fields import as_typed
from windchain_api.web.layout_forms import NEIGHBOURS
from windchain_api.web.terrain_forms import KEPT

_OWN_CURVE = "The job's own curve"
_FLOW_FIELDS = ("flow", "flow_mast")
_PER_MEMBER = ("turbine", "count", "height_m", "layout")


def filled_form(request: Mapping[str, Any], job_id: str) -> FormData:
    """Return the form filled in from a job's request."""
    members = request.get("members") or []
    common = {
        name: value
        for name, value in (members[0] if members else {}).items()
        if name not in ("name", "site", "count", "height_m", "layout")
        and all(member.get(name) == value for member in members)
    }
    typed = [("rerun", job_id), *_typed({**request, **common, "members": None})]
    if request.get("flow"):
        typed.append((KEPT, json.dumps({name: request.get(name) for name in _FLOW_FIELDS})))
    for site, member in {member["site"]: member for member in members}.items():
        own = {name: member.get(name) for name in _PER_MEMBER if name not in common}
        typed += [("member", site), *((f"{name}:{site}", text) for name, text in _typed(own))]
    return FormData(list(typed))


def with_changes(request: Any, shown: Any, sent: Any) -> Any:
    """Return `request`, changed wherever the form that was `sent` differs from the one `shown`."""
    if sent == shown:
        return request
    if not all(isinstance(part, dict) for part in (request, shown, sent)):
        return sent
    changed = {
        name: with_changes(request.get(name), shown.get(name), sent.get(name))
        for name in request | sent
    }
    if isinstance(sent.get("members"), list):
        changed["members"] = list(_members(request["members"], shown["members"], sent["members"]))
    if sent.get("turbine") != shown.get("turbine") and isinstance(request.get("turbine"), list):
        earlier = dict(zip(_turbines(request["turbine"]), request["turbine"], strict=True))
        named: Any = sent.get("turbine")
        several = isinstance(named, list)
        changed["turbine"] = (
            [earlier.get(n, n) for n in named] if several else earlier.get(named, named)
        )
    return {name: value for name, value in changed.items() if value is not None}


def _members(asked: list[Any], shown: list[Any], sent: list[Any]) -> Iterator[Any]:
    """Yield the kept members, then the new ones. The random draws depend on their order."""
    before, after = ({member["site"]: member for member in form} for form in (shown, sent))
    for member in asked:
        if (site := member["site"]) in after:
            yield with_changes(member, before[site], after[site])
    yield from (member for site, member in after.items() if site not in before)


def _typed(fields: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in fields.items():
        if value is None or name in _FLOW_FIELDS:
            continue
        values = value if isinstance(value, list) else [value]
        if name in ("layout", "neighbours"):
            yield "layout_read" + NEIGHBOURS * (name == "neighbours"), json.dumps(value)
        elif name == "stops" and not isinstance(value, str):
            continue  # The request keeps them, unless the form gives others.
        elif name == "turbine":
            yield from ((name, turbine) for turbine in _turbines(values)[:2])
        elif name == "masts":
            yield from (
                (name, site) for site in (value.values() if isinstance(value, dict) else value)
            )
        elif name in ("references", "wake_model", "companions"):
            yield from ((name, str(one)) for one in values)
        else:
            yield from as_typed({name: value})


def _turbines(turbines: list[Any]) -> list[str]:
    return [
        one if isinstance(one, str) else f"{_OWN_CURVE} {at}" for at, one in enumerate(turbines, 1)
    ]
