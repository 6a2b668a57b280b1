"""Parse a job's file in one way for the command line and the pages."""

import json
import re
from collections.abc import Hashable
from typing import Any, ClassVar

import yaml

from windchain.io import PlainLoader

_TYPED_NUMBER = re.compile(r'"[-\u2212\u2013]?\d|=')
_COUNTS = ("trajectories", "years", "lives", "steps", "horizon", "keep", "bootstrap", "compare")


class JobLoader(PlainLoader):
    """A YAML loader that keeps a name as text, even if it looks like a number."""

    text_fields: ClassVar[tuple[str, ...]] = (
        *("name", "site", "file", "column", "direction", "turbine", "mast", "timezone"),
        *("data_model", "exclude", "waves", "title", "client", "author", "revision", "logo"),
    )

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        for key, value in node.value:
            if key.value in _COUNTS and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", str(value.value)):
                ways = f"{value.value.replace('.', '')} or {float(value.value):g}"
                problem = f"does {key.value} mean {ways}? Write it in that way"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=value.start_mark)
            texts = [value] if key.value in self.text_fields else []
            if key.value == "where" and isinstance(value, yaml.MappingNode):
                texts = [wanted for _, wanted in value.value]
            if key.value in ("references", "turbines", "masts", "paragraphs"):
                texts = value.value if isinstance(value, yaml.SequenceNode) else [value]
            if key.value == "masts" and isinstance(value, yaml.MappingNode):
                texts = [text for pair in value.value for text in pair]
            if key.value == "labels" and isinstance(value, yaml.MappingNode):
                texts = [text for pair in value.value for text in pair]
            for text in texts:
                if isinstance(text, yaml.ScalarNode) and not text.tag.endswith(":null"):
                    text.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


def with_numbers(spec: dict[str, Any], kind: object) -> dict[str, Any]:
    """Parse the numbers that a job's fields hold as text, such as `80 m` or `1,000`."""
    if not _TYPED_NUMBER.search(json.dumps(spec, default=str, skipkeys=True, ensure_ascii=False)):
        return spec  # The specs are slow to load.
    from windchain_shared.specs import SPECS
    from windchain_shared.specs.study import StudyMember
    from windchain_shared.typed_fields import fields_of
    from windchain_shared.typed_values import with_typed_values

    if not isinstance(kind, str) or kind not in SPECS:
        return spec
    parsed: dict[str, Any] = with_typed_values(fields_of(SPECS[kind]), spec)
    if isinstance(members := spec.get("members"), list):
        parsed["members"] = [with_typed_values(fields_of(StudyMember), one) for one in members]
    return parsed
