"""Labels, priorities, each key's share, reruns and filters, on SQLite and on PostgreSQL."""

import sys
from datetime import UTC, datetime

import pytest
from sqlalchemy import update

from tests.stores import FIT, accept, at_once, configure, upload, work
from windchain._core.errors import InputError, LimitError
from windchain_shared.db import tables
from windchain_shared.errors import QueueFullError
from windchain_shared.intake.reruns import rerun
from windchain_shared.intake.submission import submit
from windchain_shared.queue import recovery, tasks
from windchain_shared.queue.jobs import cancel_job, get_job
from windchain_shared.queue.priorities import PriorityRotation
from windchain_shared.queue.selection import Selection, cancel_jobs, delete_jobs, list_jobs
from windchain_shared.resources import reports
from windchain_shared.resources.keys import create_key
from windchain_shared.resources.sites import SiteDetails, put_site
from windchain_shared.specs import parse_spec


def matching(store, **chosen):
    return [job.id for job in list_jobs(store, Selection(**chosen)).items]


def test_filters_find_cancel_and_delete_only_the_jobs_that_match_them_all(store, monkeypatch):
    monkeypatch.setattr("windchain_shared.queue.selection._AT_ONCE", 2)
    labels = [{"to": "a=b", "n": "1"}, {"to": "a=b", "n": "2"}, {"to": "a"}, {"to": "%"}, {}]
    first, second, third, odd, bare = [accept(store, FIT | {"labels": one}) for one in labels]
    assert matching(store, label=["to=a=b"]) == [second, first]
    assert matching(store, label=["to=a=b", "n=1"], site="mast", kind="fit") == [first]
    assert matching(store, label=["to"], status="queued") == [odd, third, second, first]
    assert matching(store, label=["to=%"]) == [odd]
    assert matching(store, label=["to="]) == matching(store, label=["to=\0"]) == []
    assert matching(store, before=datetime(2020, 1, 1, tzinfo=UTC)) == []
    assert len(matching(store, before="2200-01-01")) == len(labels)
    page = list_jobs(store, Selection(label=["to=a=b"]), limit=1)
    assert list_jobs(store, Selection(label=["to=a=b"]), 1, page.next_cursor).items[0].id == first

    assert delete_jobs(store, Selection(label=["to"])) == 0
    cancel_job(store, first)
    assert cancel_jobs(store, Selection(label=["to"])) == 3
    assert delete_jobs(store, Selection(label=["n"], status="cancelled")) == 2
    assert matching(store) == [bare, odd, third]
    assert matching(store, status="queued") == [bare]


@pytest.mark.parametrize(
    "labels",
    [{"a=b": "c"}, {"": "c"}, {"a": "\n"}, {"a": 1}, dict.fromkeys("abcdefghijklmnopqrstu", "")],
)
def test_labels_that_could_not_be_found_again_are_refused(labels):
    with pytest.raises(InputError) as refused:
        parse_spec(FIT | {"labels": labels})
    assert refused.value.field.startswith("labels")


def test_a_higher_priority_goes_first_and_its_parts_do_too(store):
    low, normal, high = [accept(store, FIT | {"priority": p}) for p in ("low", "normal", "high")]
    tasks.fan_out(store, tasks.claim(store, "worker"), "stage", 2, (0, 1))
    order = [tasks.claim(store, "worker").job_id for _ in range(4)]
    assert order == [high, high, normal, low]


def test_a_backlog_of_high_priority_starves_neither_of_the_others(store):
    names = {accept(store, FIT | {"priority": p}): p for p in ("high", "normal", "low")}
    for main in [tasks.claim(store, "worker") for _ in names]:
        tasks.fan_out(store, main, "stage", 60, (0, 1))
    rotation = PriorityRotation()
    order = [names[tasks.claim(store, "worker", rotation).job_id] for _ in range(50)]
    assert order[:9] == ["high"] * 8 + ["normal"]
    assert (order.count("normal"), order.count("low")) == (5, 2)


def test_of_parts_that_finish_at_once_exactly_one_hands_over_the_main_task(store):
    accept(store)
    tasks.fan_out(store, tasks.claim(store, "worker"), "stage", 6, (0, 1))
    held = [tasks.claim(store, "worker") for _ in range(6)]
    following = at_once(6, lambda n: tasks.finish_part(store, held[n], b""))
    assert [task.label for task in following if task] == ["main"]


def test_a_job_goes_on_if_its_last_parts_worker_dies_just_after_the_commit(store, monkeypatch):
    job = accept(store)
    tasks.fan_out(store, tasks.claim(store, "worker"), "stage", 1, (0, 1))
    last = tasks.claim(store, "worker")
    recovery.resume_waiting(store)
    assert tasks.claim(store, "other") is None
    with monkeypatch.context() as dying, pytest.raises(SystemExit):  # noqa: PT012
        dying.setattr(tasks, "_take", lambda *_: sys.exit())
        tasks.finish_part(store, last, b"")
    recovery.resume_waiting(store)
    work(store)
    assert get_job(store, job).status == "succeeded"


def test_a_key_cannot_pass_its_share_even_at_once_and_holds_up_no_other(store):
    configure(store, max_queued_jobs_per_key=3)
    usual, own = create_key(store, "usual")[0], create_key(store, "own", max_queued_jobs=1)[0]

    def accepted(key):
        try:
            return submit(store, parse_spec(FIT), key_id=key.id).submitted_by
        except QueueFullError:
            return None

    assert at_once(6, lambda _: accepted(usual)).count("usual") == 3
    assert [accepted(own), accepted(own)] == ["own", None]
    assert cancel_jobs(store, Selection(key_id=own.id)) == 1
    assert [accepted(own), accepted(usual)] == ["own", None]


@pytest.mark.parametrize("request_kept", [True, False], ids=["now", "format 0001"])
def test_a_rerun_on_another_site_takes_nothing_over_from_the_first(store, request_kept):
    upload(store, "tall", rows=1500, column="R80721")
    for site, height in (("mast", 40), ("tall", 100)):
        put_site(store, site, SiteDetails(height_m=height))
    asked = {"kind": "energy", "site": "mast", "turbine": "senvion-mm82", "horizon": 3}
    asked |= {"model": {"kind": "markov"}, "labels": {"client": "a"}}
    first = get_job(store, accept(store, asked))
    if not request_kept:
        with store.writing() as connection:
            connection.execute(update(tables.jobs).values(request=None))
    again = rerun(store, first.id, {"site": "tall", "labels.v1.2": "b"})
    fresh = get_job(store, accept(store, asked | {"site": "tall", "seed": first.spec["seed"]}))
    assert again.spec == fresh.spec | {"labels": {"client": "a", "v1.2": "b"}}
    assert (first.spec["height_m"], again.spec["height_m"], again.rerun_of) == (40, 100, first.id)
    assert rerun(store, first.id, {}).spec == first.spec
    assert rerun(store, first.id, {"seed": None}).spec["seed"] != first.spec["seed"]
    for changes in ({"site.name": "x"}, {"horizn": None}, {"model.memory": 3}):
        with pytest.raises(InputError):
            rerun(store, first.id, changes)


def test_transitions_that_would_be_too_many_are_refused_before_they_are_queued(store):
    model = {"kind": "markov", "edges_ms": [0.05 * n for n in range(1, 255)]}
    with pytest.raises(LimitError, match="255 states") as refused:
        accept(store, {"kind": "transitions", "site": "mast", "model": model})
    assert refused.value.field == "horizon"
    assert not matching(store)


def test_reports_are_kept_by_options_and_release_and_only_so_many(store, monkeypatch):
    job = accept(store)
    work(store)
    monkeypatch.setattr(reports, "MOST_KEPT", 2)
    for title in "abc":
        reports.cache_report(store, job, title, title.encode())
    assert [reports.read_report(store, job, title) for title in "abc"] == [None, b"b", b"c"]
    monkeypatch.setattr(reports, "__version__", "999")
    assert reports.read_report(store, job, "c") is None


def test_a_list_forgives_a_labels_case_and_blanks_and_a_deletion_does_so_only_if_asked(store):
    labels = [{"Büro": "Große  Straße"}, {"büro": "GROSSE STRASSE", "BÜRO": "große straße"}]
    first, twice = [accept(store, FIT | {"labels": one}) for one in labels]
    typed = [" BU\u0308RO = große straße "]
    assert matching(store, label=typed) == matching(store, label=["BüRO"]) == [twice, first]
    assert matching(store, label=["Büro=Große  Straße"], exact_labels=True) == [first]
    assert cancel_jobs(store, Selection(label=typed)) == 0
    assert cancel_jobs(store, Selection(label=typed, exact_labels=False)) == 2
    assert delete_jobs(store, Selection(label=["Büro=Große  Straße"])) == 1
    assert matching(store) == [twice]
    assert Selection(exact_labels=False).is_everything
