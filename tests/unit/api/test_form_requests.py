"""A request that fills a form comes back from it unchanged."""

import json

import pytest

from windchain._core.errors import InputError
from windchain.plant.operations.presets import PRESETS
from windchain_api.web.job_form.job_files import request_in
from windchain_api.web.job_form.short_names import translated, with_unshown
from windchain_api.web.job_form.texts import texts_of
from windchain_api.web.job_forms import form_with_request, request_in_form
from windchain_shared.specs import SPECS

CURVE = {"speeds_ms": [3, 12, 25], "power_kw": [0, 9, 9]}
ROW = [{"name": "A", "x_m": 0, "y_m": 0}, {"name": "B", "x_m": 400, "y_m": 0}]
RULES = [
    {"name": "bats", "months": [7, 8], "hours": "night", "speed_ms": [None, 6.125]},
    {"name": "noise", "category": "environmental", "turbines": ["A", "7"], "hours": [22, 6]}
    | {"direction_deg": [350, 20], "limit_kw": 1500, "curve": CURVE},
]
FAULT = {"name": "fault", "per_year": 1.125, "repair_hours": [2, 48], "stops": "farm"}
PLANT = {"site": "a", "turbine": "t"}
MEMBERS = [
    {"site": "z", "name": "North", "turbine": "t", "hub_height_m": 90, "count": 3, "losses": 0.05},
    {"site": "z", "name": "South", "turbine": CURVE, "losses": 0.05, "references": ["r, s"]},
    {"site": "o", "operating": {"min_availability": 0.97, "budget": [1000.5] * 12}},
    {"site": "p", "operating": True, "uncertainties": {"meter": 0.01}},
]
SHOWN = [
    PLANT
    | {"kind": "assess", "turbine": ["a, b", CURVE, "c", "d"], "curtailments": RULES}
    | {"losses": {"o/m=1": 0.072, "grid": {"share": 0.02, "category": "electrical"}}}
    | {"operations": ["land", PRESETS["sea"], {"name": "own", "failures": [FAULT]}]}
    | {"speed_uncertainties": {"cup": 0.00005}, "window_hours": [4, 8], "priority": "normal"}
    | {"labels": {"client": "A, B"}, "report": {"title": "T", "client": "C"}, "diagnostics": False},
    PLANT
    | {"kind": "farm", "layout": "name,x_m,y_m\nA,0,0", "operations": "sea", "masts": ["m"]}
    | {"wake_model": ["Jensen_1983", "Niayifar_PorteAgel_2016", "Nygaard_2022"]}
    | {"hub_height_m": [100, 120], "flow_mast": [263978.5, 6505714], "companions": ["humidity"]},
    PLANT | {"kind": "reliability", "model": "0" * 24, "compare": 12, "bootstrap": True},
    {"kind": "study", "members": MEMBERS, "steps": "30d"},
    {"kind": "revenue", "members": MEMBERS, "references": ["era5"], "export_limit_kw": 900}
    | {"finance": {"capital_cost": 1e6, "loan": {"share": 0.7}}, "prices": 60},
]
KEPT = [
    (PLANT | {"kind": "assess"}, "references", {"ERA5": "era5-1a2b"}),
    (PLANT | {"kind": "farm"}, "layout", ROW),
    (PLANT | {"kind": "simulate"}, "neighbours", ROW),
    (PLANT | {"kind": "revenue"}, "price_level", {"2030": 60, "2031": 62}),
    (PLANT | {"kind": "revenue"}, "battery", [{"power_kw": 1}, {"power_kw": 2}]),
    (PLANT | {"kind": "production"}, "stops", [{"start": "2014-01-01", "end": "2014-01-02"}]),
]


def edited(request, **texts):
    return request_in_form(form_with_request(request) | texts)


def kept_in(request):
    return [name for name in form_with_request(request) if "kept:" in name]


@pytest.mark.parametrize("kind", SPECS)
def test_a_kinds_example_comes_back_from_its_form(kind):
    assert edited(SPECS[kind].example) == SPECS[kind].example


@pytest.mark.parametrize("asked", SHOWN, ids=lambda asked: asked["kind"])
def test_a_rich_request_stands_in_controls_and_comes_back(asked):
    assert (kept_in(asked), edited(asked)) == ([], asked)


@pytest.mark.parametrize(("rest", "name", "value"), KEPT)
def test_what_no_control_can_show_is_kept_until_it_is_unticked(rest, name, value):
    asked = rest | {name: value}
    assert (kept_in(asked), edited(asked)) == ([f"kept:{name}"], asked)
    if name != "layout":
        assert edited(asked, **{f"kept:{name}": []}) == rest


def test_a_kept_value_and_a_typed_one_are_refused_together():
    with pytest.raises(InputError, match="given twice"):
        edited(KEPT[3][0] | {"price_level": KEPT[3][2]}, price_level=["70"])


def test_a_shared_input_goes_to_the_planned_members_that_lack_their_own():
    members = edited(SHOWN[3], hub_height_m=["100"])["members"]
    assert [one.get("hub_height_m") for one in members] == [90, 100, None, None]


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ({"0.share": "1%", "1.name": "b", "1.share": "2%"}, "losses.1.name"),
        ({"0.name": "a", "0.share": "1%", "4.name": "a", "4.share": "2%"}, "losses.4.name"),
        ({"0.name": "a"}, "losses.0.share"),
        ({"0.name": "a", "0.share": "5"}, "losses.0.share"),
    ],
)
def test_a_doubtful_row_is_refused_at_its_field(rows, field):
    with pytest.raises(InputError) as refusal:
        edited(SHOWN[2] | {"kind": "energy"}, **{f"losses.{n}": [t] for n, t in rows.items()})
    assert refusal.value.field == field


def test_a_released_form_still_makes_its_study():
    sent = [("kind", "study"), ("member", "b"), ("turbine", "t"), ("losses", "icing=1%")]
    sent += [("count:a", "1"), ("count:b", "3"), ("layout_read:b", json.dumps(ROW))]
    pairs, refusal = translated(sent)
    member = {"site": "b", "turbine": "t", "losses": {"icing": 0.01}, "count": 3, "layout": ROW}
    texts = texts_of(pairs)
    assert (request_in_form(texts)["members"], refusal) == ([member], None)
    earlier = {"members": [{"site": "b", "name": "B", "losses": 0.2}], "keep": 3}
    again = with_unshown(request_in_form(texts), earlier, texts)
    assert again == {"kind": "study", "members": [member | {"name": "B"}], "keep": 3}


@pytest.mark.parametrize("name", ["layout_read", "height_m", "count", "turbine", "masts"])
def test_an_input_of_a_site_that_is_not_ticked_is_refused(name):
    _, refusal = translated([("member", "b"), (f"{name}:a", "2")])
    assert str(refusal).startswith("a has inputs of its own, but was not chosen")


def test_a_job_file_loses_only_its_paths_and_says_which():
    text = """
    defaults: {turbine: t, curtailments: rules.yaml, hub_height_m: 80 m}
    members:
      - {file: /data/mast.csv, column: Spd80m, layout: [a.csv, b.kml], operations: land}
    report: {title: 2027, logo: logo.png}
    """
    request, left = request_in(text.encode(), "study.yaml")
    member = {"turbine": "t", "hub_height_m": 80, "operations": "land"}
    assert request == {"kind": "study", "members": [member], "report": {"title": "2027"}}
    paths = ["logo.png", "/data/mast.csv", "Spd80m", "rules.yaml", "a.csv, b.kml"]
    assert all(path in sentence for path, sentence in zip(paths, left, strict=True))
