"""The YAML loader of job files, which the command line and the pages share."""

import re
from collections.abc import Hashable
from typing import Any, ClassVar

import yaml

from windchain.io import PlainLoader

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
