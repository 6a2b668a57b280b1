"""Translate the names that links and earlier releases' forms use into those of today's form.

They give a study's members as `member=SITE`, and a member's own inputs as `NAME:SITE`.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from starlette.datastructures import UploadFile

from windchain import InputError
from windchain_api.web.job_form.texts import KEPT, Texts

_Pairs = list[tuple[str, Any]]

_RENAMED = {"layout_read": f"{KEPT}layout"}
_OF_A_SITE = ("turbine", "count", "height_m", "layout_file", "layout_read")
_OF_TERRAIN = ("flow_file", "flow_mast", "flow_mast_file", "masts")


def translated(sent: Iterable[tuple[str, Any]]) -> tuple[_Pairs, InputError | None]:
    """Return the pairs under today's names, and an error if a site has inputs but is no member.

    Such a site gets a row too, so that nothing is lost.
    """
    pairs = list(sent)
    sites = [str(site) for name, site in pairs if name == "member" and site]
    ticked, found = len(sites), []
    for name, value in pairs:
        field, colon, site = name.partition(":")
        if not (colon and field in (*_OF_A_SITE, *_OF_TERRAIN)):
            found.append((_RENAMED.get(name, name), value))
            continue
        text = value.filename if isinstance(value, UploadFile) else value.strip()
        if site not in sites and text and (field, text) != ("count", "1"):
            sites.append(site)
        if site in sites:
            found.append((f"members.{sites.index(site)}.{_RENAMED.get(field, field)}", value))
    found += [(f"members.{number}.site", site) for number, site in enumerate(sites)]
    if len(sites) == ticked:
        return found, None
    message = f"{sites[ticked][:100]} has inputs of its own, but was not chosen as a member."
    advice = "It now has a row: start the job with it, or remove it."
    return found, InputError(f"{message} {advice}", f"members.{ticked}.site")


def with_unshown(sent: dict[str, Any], earlier: Mapping[str, Any], texts: Texts) -> dict[str, Any]:
    """Add the inputs of an `earlier` job that a form of release 0.2 had no field for."""
    shown = {name.partition(".")[0] for name in texts}
    request = {name: value for name, value in earlier.items() if name not in shown} | sent
    if "members" in sent:
        before = {member["site"]: member for member in earlier.get("members", ())}
        request["members"] = [
            {n: value for n, value in before.get(one.get("site"), {}).items() if n not in shown}
            | one
            for one in sent["members"]
        ]
    return request
