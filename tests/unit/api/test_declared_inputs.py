"""An input is declared once, and the functions, jobs, flags and forms agree with it."""

import inspect
import json
import subprocess
import sys

import pytest
import typer

import windchain
from windchain._core.inputs import inputs_of
from windchain.assessment.farm.options import ComparedHubs, FarmOptions, FarmSeriesOptions
from windchain.assessment.options import AssessmentOptions, LongTermOptions, YieldOptions
from windchain.economics.options import RevenueOptions
from windchain.plant.farm_options import FarmPlantOptions
from windchain.plant.layout_options import LayoutOptions
from windchain.turbines.options import Siting
from windchain_api.web.fields import fields_of
from windchain_api.web.labels import with_labels
from windchain_cli.flags import usual_flag
from windchain_cli.main import app
from windchain_shared.specs import SPECS
from windchain_shared.specs.study import StudyMember

# Sampling changes the power, and not whether a turbine runs.
WITHOUT_POWER = {name: one for name, one in inputs_of(Siting).items() if name != "sampling"}
OF_REVENUE = inputs_of(LayoutOptions, YieldOptions, RevenueOptions)
INPUTS = {
    "assess": inputs_of(AssessmentOptions),
    "farm": inputs_of(LayoutOptions, YieldOptions, ComparedHubs, FarmSeriesOptions),
    "revenue": {n: one for n, one in OF_REVENUE.items() if n != "price_per_mwh"},
    "Member": inputs_of(FarmOptions),
    "simulate": inputs_of(FarmPlantOptions, LongTermOptions),
    "simulation_statistics": inputs_of(FarmPlantOptions, LongTermOptions),
    "energy": inputs_of(FarmPlantOptions, LongTermOptions),
    "forecast": inputs_of(FarmPlantOptions),
    "reliability": WITHOUT_POWER,
    "validate": WITHOUT_POWER,
    "fit": WITHOUT_POWER,
}
JOBS = ["assess", "farm", "revenue", "simulate", "energy", "forecast", "reliability", "validate"]

WITH_A_NEW_INPUT = """
import json
from dataclasses import dataclass
import typer
from windchain._core.inputs import declare
from windchain.assessment import options

@dataclass(frozen=True, kw_only=True, eq=False)
class Extended(options.AssessmentOptions):
    crane_limit_ms: float = declare(9.0, "Crane limit", "No lifts above this.", unit="m/s")
options.AssessmentOptions = Extended

from windchain_api.web.fields import fields_of
from windchain_cli.input_flags import takes_inputs
from windchain_cli.main import app
from windchain_shared.specs import SPECS, parse_spec

spec, sent = SPECS["assess"], {}
flag = {one.name: one for one in typer.main.get_command(app).commands["assess"].params}
flag, form = flag["crane_limit_ms"], fields_of(spec)["crane_limit_ms"]
probe = typer.Typer()
probe.command("probe")(takes_inputs(Extended)(lambda inputs: sent.update(inputs)))
probe(["--crane-limit", "12"], standalone_mode=False)
print(json.dumps({
    "schema": spec.model_json_schema()["properties"]["crane_limit_ms"],
    "flag": [flag.opts, flag.metavar, flag.help],
    "form": [form.label, form.hint, form.default],
    "library": Extended(**parse_spec(spec.example | sent).assumptions).crane_limit_ms,
}))
"""


def defaults(declared):
    return {name: one.default for name, one in declared.items()}


@pytest.mark.parametrize("name", INPUTS)
def test_a_public_function_takes_its_declared_inputs_with_their_defaults(name):
    parameters = inspect.signature(getattr(windchain, name)).parameters
    declared = inputs_of(FarmOptions).keys() | INPUTS[name].keys()
    taken = {key: one for key, one in parameters.items() if key in declared}
    assert defaults(taken) == defaults(INPUTS[name])


@pytest.mark.parametrize("kind", [*JOBS, "Member"])
def test_a_job_and_its_form_have_the_declared_defaults_and_words(kind):
    request = SPECS.get(kind, StudyMember)
    for name, one in INPUTS[kind].items():
        assert request.model_fields[name].default == one.default
        assert fields_of(request)[name].label == one.label
        hint = fields_of(request)[name].hint  # It writes a choice such as day_weights in words.
        assert hint.replace("_", " ").startswith(one.help.replace("_", " "))


@pytest.mark.parametrize("kind", JOBS)
def test_a_command_has_a_flag_with_the_declared_help_for_each_input(kind):
    group = typer.main.get_command(app)
    command = group.resolve_command(group.context_class(group), [kind])[1]
    helps = {flag: one.help for one in command.params for flag in one.opts}
    for name, one in INPUTS[kind].items():
        assert helps[usual_flag(name)].startswith(one.help)


def test_a_newly_declared_input_reaches_the_job_the_flags_and_the_form():
    run = subprocess.run([sys.executable, "-c", WITH_A_NEW_INPUT], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout) == {
        "schema": {
            "type": "number",
            "default": 9.0,
            "title": "Crane limit (m/s)",
            "description": "No lifts above this.",
        },
        "flag": [["--crane-limit"], "M/S", "No lifts above this. By default, 9."],
        "form": ["Crane limit (m/s)", "No lifts above this.", "9"],
        "library": 12,
    }


def test_the_pages_name_inputs_by_their_labels():
    advice = "Give `hub_height_m`, a `turbine` or `edges_ms`, or run `windchain serve`."
    assert with_labels(advice) == (
        "Give “Hub height (m)”, a “Turbine” or “State edges (m/s)”, or run `windchain serve`."
    )
