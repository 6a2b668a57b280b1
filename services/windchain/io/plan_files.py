"""Read plans of operations and maintenance from YAML."""

import os
from pathlib import Path
from typing import Any

from windchain._core.errors import InputError
from windchain.io.containers.yaml_text import parsed_yaml
from windchain.io.input_files import input_bytes
from windchain.io.rule_files import NamesLoader

PRESET_PLANS = ("land", "sea")


class _PlansLoader(NamesLoader):
    names = ("name", "team", "turbines")


def parse_plans(content: bytes) -> Any:
    """Parse a preset's name, a plan or a list of plans, which may stand under `operations`."""
    try:
        plans = parsed_yaml(content, _PlansLoader)
    except InputError as error:
        raise InputError(f"The plan cannot be read. {error}", "operations") from None
    if isinstance(plans, dict) and set(plans) == {"operations"}:
        plans = plans["operations"]
    if not isinstance(plans, dict | list) and plans not in PRESET_PLANS:
        raise InputError(
            "`operations` must be land, sea, or a plan in YAML with `teams` and `failures`.",
            "operations",
        )
    return plans


def read_plans(given: str | os.PathLike[str], folder: Path = Path()) -> Any:
    """Read a file of plans in `folder`. The name of a preset is returned as it is."""
    if given in PRESET_PLANS:
        return given
    file = folder / Path(given).expanduser()
    content = input_bytes(file, "the plan", "operations", "Give a YAML file, land or sea.")
    return parse_plans(content)
