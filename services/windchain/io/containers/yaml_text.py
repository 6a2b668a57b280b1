"""YAML as plain values."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import yaml

from windchain._core.errors import InputError, LimitError

_LARGEST_BYTES = 2**21
_MOST_VALUES = 1_000_000


class PlainLoader(yaml.SafeLoader):
    """Dates stay text, `1e6` is a number as in YAML 1.2, and no key overrides its twin."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        """The tag of a value that states none."""
        if kind is yaml.ScalarNode and implicit[0] and "e" in value.lower() and value[-1].isdigit():
            with suppress(ValueError):
                float(value.replace("_", "?"))
                return "tag:yaml.org,2002:float"
        return super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        """A mapping whose keys are all different."""
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{key.value} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


PlainLoader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


class _WithoutIncludes(PlainLoader):
    """windIO's `!include FILE` gives the file's name; no other file is opened."""


_WithoutIncludes.add_constructor("!include", lambda _, node: str(node.value)[:200])


def parsed_yaml(text: bytes) -> object:
    """The values of a user's YAML, or an `InputError` with the line at fault."""
    if len(text) > _LARGEST_BYTES:
        raise LimitError(f"The file is YAML of over {_LARGEST_BYTES:,} bytes, the limit.", "file")
    try:
        loader = _WithoutIncludes(text)
        node = loader.get_single_node()
        if node is not None and _size(node, {}) > _MOST_VALUES:
            raise LimitError(f"The file holds over {_MOST_VALUES:,} values, the limit.", "file")
        return node and loader.construct_document(node)
    except LimitError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"The file is not valid YAML{line}: {error.problem}.", "file") from None
    except (yaml.YAMLError, ValueError, RecursionError):
        raise InputError("The file is not valid YAML.", "file") from None


def _size(node: yaml.Node, known: dict[int, int]) -> int:
    """How many values a node stands for, once its aliases are written out."""
    if id(node) not in known:
        inner = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            inner = [part for pair in node.value for part in pair]
        known[id(node)] = 1 + sum(_size(part, known) for part in inner)
    return known[id(node)]
