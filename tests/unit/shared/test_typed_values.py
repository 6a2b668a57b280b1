"""Typed text gives the number that was plainly meant, or a question."""

import pytest
import typer

from windchain import InputError
from windchain._core import parse_labels, to_steps, typed_label
from windchain_cli.job_files import read_job
from windchain_cli.number_flags import read_typed_numbers
from windchain_shared.specs import SPECS
from windchain_shared.typed_fields import fields_of

KINDS = ("farm", "revenue", "forecast", "sweep", "assess")
TWO = {"icing": 0.01, "grid": 0.02}


def typed(name, text):
    kind = next(kind for kind in KINDS if name in fields_of(SPECS[kind]))
    return fields_of(SPECS[kind])[name].value([text])


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        *(("losses", f"icing=1%{gap}grid=2%", TWO) for gap in (" ", ",", ", ", ";", "\r\n", "")),
        ("losses", "icing = 1 %  grid = 0,02;", TWO),
        ("losses", "icing=0,01,grid=0,02", TWO),
        ("losses", "icing=1,5% grid outage=2%", {"icing": 0.015, "grid outage": 0.02}),
        ("losses", "a=0.01,2030 limit=2%", {"a": 0.01, "2030 limit": 0.02}),
        ("uncertainties", "icing=1% grid=2%", TWO),
        *(("losses", text, 0.025) for text in ("2,5%", "2,5 %", "0,025", "2.5%", ".025", "2,500%")),
        *(("trajectories", text, 1000) for text in ("1,000", "1 000", "1.000", "1'000", "1e3")),
        ("trajectories", "1\N{NARROW NO-BREAK SPACE}000", 1000),
        ("seed", "9007199254740993", 9007199254740993),
        ("steps", "8,760", 8760),
        ("steps", "36h", "36h"),
        *(("height_m", text, 80.5) for text in ("80,5", "80.5 m", "80,5m")),
        ("air_density_kg_m3", "1,225", 1.225),
        ("air_density_kg_m3", "1.225 kg/m³", 1.225),
        ("longitude", "\N{MINUS SIGN}5,591°", -5.591),
        ("shear_exponent", "0,143", 0.143),
        ("speed_variation", "0,05", 0.05),
        ("export_limit_kw", "12 MW", 12_000),
        ("export_limit_kw", "12 000", 12_000),
        ("export_limit_kw", "1.500", 1.5),
        *(("finance.capital_cost", t, 1_200_000) for t in ("1,200,000", "1.200.000", "1.2e6")),
        *(("finance.capital_cost", text, 1200.5) for text in ("1,200.5", "1.200,5", "1 200,5")),
        *(("hub_height_m", t, [80, 100]) for t in ("80,100", "80, 100", "80 100", "80 m; 100 m")),
        ("hub_height_m", "80,5; 100", [80.5, 100]),
        ("hub_height_m", "80.5,100", [80.5, 100]),
        ("hub_height_m", "80 m", 80),
        ("price_level", "50,55,60", [50, 55, 60]),
        ("price_level", "1 000", 1000),
        ("prices", "52,5", 52.5),
        ("prices", "2024 prices", "2024 prices"),
        ("memories", "2,5", [2, 5]),
        ("model.edges_ms", "3,5,7.5", [3, 5, 7.5]),
        ("model.edges_ms", "3,5; 7,5", [3.5, 7.5]),
        ("window_working_hours", "7,19", [7, 19]),
        ("quantiles", "0.1,0.9", [0.1, 0.9]),
        ("quantiles", "2,5%, 97,5%", [0.025, 0.975]),
        ("labels", "a=1;b=2", {"a": "1", "b": "2"}),
        (
            "labels",
            "client=Acme, Inc.\nurl=x?a=1&b=2",
            {"client": "Acme, Inc.", "url": "x?a=1&b=2"},
        ),
    ],
)
def test_text_gives_what_was_meant(name, text, meant):
    assert typed(name, text) == meant


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("hub_height_m", "80,5", "80.5 or 80; 5"),
        ("window_hours", "2,5", "2.5 or 2; 5"),
        ("price_level", "1,000", "1000 or 1?"),
        ("elevation_m", "1,200", "1200 or 1.2?"),
        ("battery.power_kw", "500,750", "500750 or 500.75 or 500; 750"),
        ("model.edges_ms", "3,5, 7,5", "3.5 or 3; 5"),
        ("trajectories", "2,5", "a whole number"),
        ("height_m", "80 ft", "Its unit is m"),
        ("height_m", "nan", "a number"),
        ("trajectories", "1e999999", "a whole number"),
        ("losses", "2,5", "Do you mean 2.5%?"),
        ("losses", "a=1;b=2", "Do you mean 1%?"),
        *(
            ("losses", text, "a different name for each")
            for text in ("2%, 5%", "5% icing=1%", "icing 1% grid=2%", "0.05, a=1%", "a=b=1%")
        ),
        ("losses", "icing=1% 2%", "must be a share"),
        ("labels", "client=Acme round=2", "one label or several"),
    ],
)
def test_doubtful_text_gets_a_question(name, text, said):
    with pytest.raises(InputError) as refused:
        typed(name, text)
    assert said in str(refused.value)
    assert refused.value.field == name


def test_a_label_that_holds_a_pair_can_be_typed():
    assert parse_labels([typed_label("note", "a=1, b=2")]) == {"note": "a=1, b=2"}


def test_a_duration_may_have_a_decimal_comma():
    assert to_steps("1,5 h", 600, "horizon") == 9


def job_file(tmp_path, text):
    (tmp_path / "job.yaml").write_text(f"kind: farm\n{text}", "utf-8")
    return read_job(tmp_path / "job.yaml")


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("losses: 2,5%", 0.025),
        ("losses: icing=1% grid=2%", TWO),
        ("losses:\n  icing: 0,01", {"icing": 0.01}),
        ("years: 1,000", 1000),
        ("hub_height_m: [80 m, 100]", [80, 100]),
        ("hub_height_m: [80,100]", [80, 100]),
        ("site: 1,000", "1,000"),
    ],
)
def test_a_job_file_is_read_as_a_form_is(tmp_path, line, meant):
    assert job_file(tmp_path, line)[line.partition(":")[0]] == meant


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("years: 1.000", "1000 or 1"),
        ("hub_height_m: 80,5", "80.5 or 80; 5"),
        ("losses: {icing: 0,5%}", "Write 0.5%"),
        ("hub_height_m: [1,000]", "1.000 or 1000"),
    ],
)
def test_a_doubtful_number_in_a_job_file_gets_a_question(tmp_path, line, said):
    with pytest.raises(InputError, match=said):
        job_file(tmp_path, line)


def test_a_flag_is_read_as_a_form_is():
    app = typer.Typer()

    @app.command()
    def echo(height_m: float = 0, years: int = 0):
        return height_m, years

    read_typed_numbers(command := typer.main.get_command(app))
    assert command(["--height-m", "80,5 m", "--years", "1,000"], standalone_mode=False) == (
        80.5,
        1000,
    )
