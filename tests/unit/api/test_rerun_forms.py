"""A filled-in form changes only what its user changes."""

from starlette.datastructures import FormData

from windchain_api.web.job_forms import _spec
from windchain_api.web.rerun_forms import filled_form, with_changes

CURVE = {"speeds_ms": [3, 12, 25], "power_kw": [0, 9, 9]}


def edited(request, **texts):
    shown = filled_form(request, "id")
    typed = [pair for pair in shown.multi_items() if pair[0] not in texts]
    typed += [(name, text) for name, some in texts.items() for text in some]
    before, after = (_spec(request["kind"], form) for form in (shown, FormData(typed)))
    return with_changes(request, before, after)


def test_a_curve_that_the_form_cannot_show_stays_beside_what_is_changed():
    request = {"kind": "assess", "site": "a", "turbine": [CURVE, "b"], "hub_height_m": 80}
    assert edited(request) == request
    own = filled_form(request, "id").getlist("turbine")[0]
    assert edited(request, turbine=[own, "c"], hub_height_m=[""]) == {
        "kind": "assess",
        "site": "a",
        "turbine": [CURVE, "c"],
    }
    assert edited(request, turbine=[own])["turbine"] == CURVE


def test_a_studys_members_keep_their_own_fields_and_their_order():
    members = [
        {"site": "z", "name": "North", "turbine": "t", "hub_height_m": 90, "count": 3},
        {"site": "b", "turbine": CURVE},
        {"site": "a", "turbine": "t"},
    ]
    changed = edited({"kind": "study", "members": members}, member=["b", "z"], losses=["5%"])
    assert changed["members"] == [member | {"losses": 0.05} for member in members[:2]]
