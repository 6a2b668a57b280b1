"""A loss may state its category in a job, a flag and a form."""

import pytest
import typer

from tests.unit.api.test_form_requests import edited
from tests.unit.api.test_job_forms import typed_request
from windchain._core.errors import InputError
from windchain.assessment.farm.options import FarmOptions
from windchain.plant.losses import GivenLoss, given_losses
from windchain.plant.options import PlantOptions, parse_losses
from windchain_cli.input_flags import takes_inputs
from windchain_cli.job_files import read_value
from windchain_shared.specs import SPECS, parse_spec

TYPED = ["environmental/grid_limit=2%", "o/m=1%"]
LOSSES = {"grid_limit": {"share": 0.02, "category": "environmental"}, "o/m": 0.01}


def assessment(losses):
    return SPECS["assess"].example | {"losses": losses}


def test_a_flag_a_form_and_a_job_file_give_the_same_losses():
    app, sent = typer.Typer(), {}
    app.command("probe")(takes_inputs(PlantOptions)(lambda inputs: sent.update(inputs)))
    app([f"--loss={text}" for text in TYPED], standalone_mode=False)
    assert sent == typed_request("energy", ("losses", ", ".join(TYPED))) == {"losses": LOSSES}
    in_file = read_value("losses", "{grid_limit: {share: 2%, category: environmental}, o/m: 1%}")
    assert parse_spec(assessment(in_file)) == parse_spec(assessment(LOSSES))


def test_a_jobs_stated_category_reaches_the_library():
    assert given_losses(parse_spec(assessment(LOSSES)).assumptions["losses"]) == (
        GivenLoss("grid_limit", 0.02, "environmental"),
        GivenLoss("o/m", 0.01, "other"),
    )


def test_losses_that_differ_only_by_category_are_all_kept():
    losses = given_losses(
        parse_losses(["electrical/grid=1%", "availability/grid=2%", "grid=3%"], "")
    )
    assert [(loss.name, loss.share) for loss in losses] == [
        ("electrical/grid", 0.01),
        ("availability/grid", 0.02),
        ("grid", 0.03),
    ]


def test_a_rerun_keeps_a_category_and_can_change_it():
    request = assessment(LOSSES)
    assert edited(request)["losses"] == LOSSES
    changed = edited(request, **{"losses.0.category": ["other"]})["losses"]
    assert changed["grid_limit"] == {"share": 0.02, "category": "other"}


@pytest.mark.parametrize(
    ("loss", "field", "words"),
    [
        ({"share": 0.02, "category": "bats"}, "losses.a.category", "'curtailment'"),
        ({"share": 0.02, "kind": "other"}, "losses.a.kind", "not a field"),
        ({"category": "other"}, "losses.a.share", "required"),
        ("many", "losses.a", "a share such as"),
    ],
)
def test_a_faulty_loss_is_refused_by_its_field(loss, field, words):
    with pytest.raises(InputError, match=words) as refused:
        parse_spec(assessment({"a": loss}))
    assert refused.value.field == field


def test_a_farm_refuses_its_own_wakes_under_their_category_too():
    FarmOptions(losses=parse_losses(["wakes/blockage=1%"], "")).refuse_wake_losses()
    with pytest.raises(InputError, match="twice"):
        FarmOptions(losses=parse_losses(["wakes/internal=5%"], "")).refuse_wake_losses()
