"""The page that plots a site's data, and on which single periods are left out and taken back."""

from dataclasses import asdict
from functools import partial

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from windchain import InputError
from windchain._core import clipped
from windchain.io import LONGEST_REASON
from windchain.records import RATIO_LEAST_MS, WIND, DataSummary, channel_unit
from windchain_api.bodies import TheStore
from windchain_api.routes.sites import read_upload
from windchain_api.web.chart_library import library_link
from windchain_api.web.explorer_view import asked_view, usual_view
from windchain_api.web.rendering import TheForm, link, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.resources import exclusions, revisions, sites
from windchain_shared.resources.exclusions import NewExclusion
from windchain_shared.resources.revisions import Revision
from windchain_shared.resources.scatters import turbines_with_speed
from windchain_shared.resources.windows import SPEEDS, open_window

router = APIRouter(prefix="/sites")

_EXCLUSIONS_SHOWN, _MEANS_NAMED = 100, 2
_OF_THE_VIEW = ("start", "stop", "channel", "ratio", "speed", "over", "direction", "turbine")
_FORM_FIELDS = {"start": "from", "stop": "to", "channel": "sensor"}


@router.get("/{name}/explore")
def explorer_page(request: Request, store: TheStore, name: str) -> Response:
    return _explorer_page(request, store, name, FormData())


@router.post("/{name}/explore")
async def change_exclusions(
    request: Request, store: TheStore, name: str, form: TheForm
) -> Response:
    return await read_upload(request, partial(_change, request, store, name, form))


def _change(request: Request, store: Store, name: str, form: FormData) -> Response:
    before = sites.get_site(store, name).data
    try:
        if undone := text_of(form, "undo"):
            revised = revisions.remove_period(store, name, undone)
        else:
            revised = exclusions.add_exclusion(store, name, _new_exclusion(form))
    except InputError as error:
        error.field = _FORM_FIELDS.get(error.field or "", error.field)
        return _explorer_page(request, store, name, form, error)
    view = {key: request.query_params.getlist(key) for key in _OF_THE_VIEW}
    return see(link("sites", name, "explore", **view), _outcome(bool(undone), before, revised))


def _outcome(undone: bool, before: DataSummary | None, revised: Revision) -> str:
    """Say what was done, and which means it changed."""
    said = ["The exclusion is undone." if undone else "The period is in the list of exclusions."]
    said += [notice.text for notice in revised.notices]
    if revised.changed and before and (after := revised.data):
        was = {one.name: one.mean for one in before.channels if one.quantity == "speed"}
        means = [
            (f"The mean of {clipped(c.name)}", was.get(c.name), c.mean) for c in after.channels
        ]
        means = [one for one in means if len(was) > 1 and None not in one and one[1] != one[2]]
        for what, old, new in [
            *means[:_MEANS_NAMED],
            ("The record's mean", before.mean_ms, after.mean_ms),
        ]:
            said.append(f"{what} was {old:.3f} m/s, and is now {new:.3f} m/s.")
    return " ".join(said)


def _new_exclusion(form: FormData) -> NewExclusion:
    channels = [one for one in form.getlist("sensor") if isinstance(one, str)]
    if not text_of(form, "from"):
        raise InputError("Give the period's start, or select it on a plot.", "start")
    if bool(channels) == ("all" in form):
        raise InputError(
            "Tick either “All channels” or the channels to leave it out of.", "channel"
        )
    return NewExclusion(
        start=text_of(form, "from"),
        stop=text_of(form, "to") or None,
        reason=text_of(form, "reason"),
        channels=channels or None,
    )


def _explorer_page(
    request: Request, store: Store, name: str, form: FormData, error: InputError | None = None
) -> Response:
    query, whole = request.query_params, open_window(store, name)
    site, view = sites.get_site(store, name), usual_view(whole)
    start, stop = query.get("start", ""), query.get("stop", "")
    period = {"start": start, "stop": stop}
    try:
        view = asked_view(whole, query)
        open_window(store, name, start, stop)
    except InputError as refusal:
        error, period = error or refusal, {"start": "", "stop": ""}
    listed = exclusions.list_exclusions(store, name)[::-1]
    skipped = _number(query.get("older", ""))
    first, end = whole.times([0, whole.length])
    return page(
        request,
        "explorer",
        error,
        site=site,
        is_wind=site.data is not None and site.data.holds == WIND,
        library=library_link(),
        view=view,
        start=start,
        stop=stop,
        period=period,
        timezone=whole.timezone,
        channels=[(one, channel_unit(one)) for one in whole.channels],
        speeds=[one.name for one in whole.channels if one.quantity in SPEEDS],
        vanes=[one.name for one in whole.channels if one.quantity == "direction"],
        ratios=list(dict.fromkeys([*usual_view(whole).ratios, *view.ratios])),
        turbines=turbines_with_speed(whole),
        least_ms=RATIO_LEAST_MS,
        longest_reason=LONGEST_REASON,
        typed=form,
        exclusions=listed[skipped : skipped + _EXCLUSIONS_SHOWN],
        older=skipped + _EXCLUSIONS_SHOWN if skipped + _EXCLUSIONS_SHOWN < len(listed) else None,
        plotted=asdict(view) | period | {"first": first, "end": end},
    )


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 10 else 0
