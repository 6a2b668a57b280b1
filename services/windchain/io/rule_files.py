"""Read curtailment rules from YAML. A rule's `curve` may name a file beside them."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from windchain._core.errors import InputError
from windchain.io.containers.yaml_text import PlainLoader, parsed_yaml
from windchain.io.curves.argument import names_a_file
from windchain.io.curves.files import read_curve
from windchain.io.input_files import input_bytes
from windchain.io.titles import title_of


class NamesLoader(PlainLoader):
    """Keeps names as text, so that the turbine 010 is not read as the number 8."""

    names: tuple[str, ...] = ("name", "turbines")

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        for key, value in node.value:
            items = value.value if isinstance(value, yaml.SequenceNode) else [value]
            for item in items if key.value in self.names else ():
                if isinstance(item, yaml.ScalarNode) and not item.tag.endswith(":null"):
                    item.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


def parse_rules(content: bytes) -> Any:
    """Parse a list of rules, which may stand under the key `curtailments`. No file is read."""
    try:
        rules = parsed_yaml(content, NamesLoader)
    except InputError as error:
        raise InputError(f"The rules cannot be read. {error}", "curtailments") from None
    if isinstance(rules, dict):
        rules = rules["curtailments"] if set(rules) == {"curtailments"} else [rules]
    if not isinstance(rules, list):
        raise InputError(
            "The rules must be a list in YAML, such as [{name: bats, speed_ms: [0, 6]}].",
            "curtailments",
        )
    return rules


def read_rules(path: str | os.PathLike[str]) -> Any:
    """Read a file of rules, and the curve files that they name."""
    file = Path(path).expanduser()
    content = input_bytes(file, "the rules", "curtailments")
    return with_curves_read(parse_rules(content), file.parent)


def with_curves_read(rules: Any, folder: Path) -> Any:
    """Return the rules, with each `curve` that names a file in `folder` replaced by that curve."""
    if not isinstance(rules, list):
        return rules
    read = []
    for rule in rules:
        name = rule.get("curve") if isinstance(rule, dict) else None
        if isinstance(name, str) and names_a_file(str(file := folder / Path(name).expanduser())):
            rule = rule | {"curve": read_curve(file, title_of(file))}
        read.append(rule)
    return read
