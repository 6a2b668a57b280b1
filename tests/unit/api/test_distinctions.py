"""What differs between jobs, and which of it a list shows."""

from copy import deepcopy

from windchain_api.distinctions import distinctions
from windchain_api.input_words import input_label, input_text
from windchain_shared.queue.briefs import brief_of
from windchain_shared.queue.job_inputs import differences, input_tree

CURVE = {"name": "own", "speeds_ms": [3.0, 12.0], "power_kw": [0.0, 9.0]}
PIN = {"site": "mast", "version": 1, "digest": "a" * 64}
PINNED = {"data": [PIN], "turbines": [CURVE], "windchain_version": "0.3"}
JOB = {"site": "mast", "turbine": "own", "seed": 1}
LAYOUT = [{"name": f"T{n}", "x_m": 500.0 * n, "y_m": 0.0} for n in range(1000)]
MEMBERS = [{"name": f"M{n}", "site": "mast", "turbine": "own", "count": n} for n in range(1000)]


def changed(rows, at, **fields):
    rows = deepcopy(rows)
    rows[at] |= fields
    return rows


def plain(text):
    return text.replace("\u203a", ">")


def shown(*specs, pinned=None):
    briefs = map(brief_of, (JOB | one for one in specs), pinned or [PINNED] * len(specs))
    return [[plain(f"{x.label}: {x.value}") for x in row] for row in distinctions(list(briefs))]


def differing(first, second, pinned=PINNED):
    found = differences(input_tree(JOB | first, PINNED), input_tree(JOB | second, pinned))
    return [
        plain(f"{input_label(p)}: {input_text(p, a)} | {input_text(p, b)}") for p, a, b in found
    ]


def test_a_list_shows_what_differs_and_the_seed_only_if_nothing_else_does():
    assert shown({"hub_height_m": 100.0, "seed": 2}, {"hub_height_m": 80.0}) == [
        ["Hub height (m): 100"],
        ["Hub height (m): 80"],
    ]
    assert shown({"seed": 2}, {}) == [["Turbine: own", "Seed: 2"], ["Turbine: own", "Seed: 1"]]
    assert shown({}) == [["Turbine: own"]]
    newer = PINNED | {"data": [PIN | {"version": 2}]}
    assert shown({}, {}, pinned=[newer, PINNED]) == [["Data: version 2"], ["Data: version 1"]]


def test_rows_that_differ_in_one_of_many_inputs_all_read_differently():
    base = {f"loss {n}": 0.01 for n in range(12)}
    rows = shown(*({"losses": base | {name: 0.05}} for name in base), {"losses": base})
    assert len(set(map(tuple, rows))) == 13
    assert all(f"Losses > loss {n}: 5%" in row for n, row in enumerate(rows[:-1]))
    assert max(map(len, rows)) <= 4


def test_large_inputs_are_told_apart_by_a_brief_that_stays_small():
    assert shown({"layout": changed(LAYOUT, 700, y_m=30.0)}, {"layout": LAYOUT}) == [
        ["Layout: 1,000 turbines (variant 2)"],
        ["Layout: 1,000 turbines (variant 1)"],
    ]
    one, other = shown({"members": changed(MEMBERS, 700, count=1)}, {"members": MEMBERS})
    assert one != other
    large = JOB | {"members": MEMBERS, "layout": LAYOUT}
    assert len(brief_of(large, PINNED).model_dump_json()) < 1000


def test_an_input_that_a_job_holds_in_another_form_does_not_read_as_missing():
    alike = [member | {"hub_height_m": 80.0} for member in MEMBERS[:2]]
    mixed = [changed(alike, 1, hub_height_m=height) for height in (90.0, 100.0)]
    rows = shown(*({"members": members} for members in (alike, *mixed)))
    assert rows[0] == ["Hub height (m): 80"]
    assert "M1 > Hub height (m): 90" in rows[1]
    assert shown({"model": "0f3a"}, {"model": {"kind": "markov"}}, {"model": "0f3a"})[1] == [
        "Model: Markov"
    ]


def test_a_difference_is_found_however_deep_it_lies():
    moved = {"layout": changed(LAYOUT, 700, y_m=30.0)[1:]}
    assert differing({"layout": LAYOUT}, moved) == [
        "Layout > T0: X (m): 0; Y (m): 0 | not given",
        "Layout > T700 > Y (m): 0 | 30",
    ]
    lossy = {"members": changed(MEMBERS, 7, losses={"icing": 0.015})}
    assert differing({"members": MEMBERS}, lossy) == ["M7 > Losses > icing: not given | 1.5%"]
    rules = [{"name": "bats", "below_ms": 6.0}, {"name": "noise", "limit_kw": 900.0}]
    assert differing({"curtailments": rules}, {"curtailments": rules[::-1]}) == [
        "Curtailment rules > Order: bats, noise | noise, bats"
    ]
    edited = PINNED | {"turbines": [CURVE | {"power_kw": [0.0, 10.0]}], "windchain_version": "0.4"}
    assert differing({}, {}, edited) == [
        "Power curve > own > Power (kW) > at 12 m/s: 9 | 10",
        "Release: 0.3 | 0.4",
    ]
    assert differing({}, {"operations": {}}) == [
        "Failures and repairs: not given | with its defaults"
    ]
    assert differing({"labels": {"a": "b"}, "priority": "high"}, {}) == []
