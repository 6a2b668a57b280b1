"""Parse YAML into plain values, within limits on its size and nesting."""

import re
from collections.abc import Hashable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import yaml

from windchain._core.errors import InputError, LimitError
from windchain.io.containers.nesting import DEEPEST, too_deep

_LARGEST_BYTES = 2**21
_MOST_VALUES = 250_000
_LONGEST_NUMBER = 100
_NUMBER_TAGS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")


class PlainLoader(yaml.SafeLoader):
    """Loads dates as text and `1e6` as a number, as YAML 1.2 does. Refuses duplicate keys.

    The limits are checked as the text is read. An alias counts as a copy of what it names.
    """

    def __init__(self, text: bytes) -> None:
        super().__init__(text)
        self._depth = self._reached = self._values = self._characters = 0
        self._sizes: dict[yaml.Node, tuple[int, int, int]] = {}
        """The levels, values and characters of each finished node that has an anchor."""

    def fetch_flow_collection_start(self, token: Any) -> None:
        """Stop the scanner, which reads ahead at a cost of the square of the open brackets."""
        if self.flow_level >= DEEPEST:
            raise too_deep("YAML")
        super().fetch_flow_collection_start(token)

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Read the next value, and count it against the limits."""
        event = self.peek_event()  # type: ignore[no-untyped-call]
        if isinstance(event, yaml.AliasEvent):
            node: Any = super().compose_node(parent, index)
            # A node that is not finished holds itself, and so has no end.
            self._count(*self._sizes.get(node, (DEEPEST + 1, 0, 0)))
            return node
        reached, values, characters = self._reached, self._values, self._characters
        is_scalar, self._reached = isinstance(event, yaml.ScalarEvent), 0
        self._count(int(not is_scalar), 1, len(event.value) if is_scalar else 0)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        if is_scalar and node.tag in _NUMBER_TAGS and len(node.value) > _LONGEST_NUMBER:
            problem = f"a number has over {_LONGEST_NUMBER} characters, the limit"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)
        if getattr(node, "flow_style", False):
            _refuse_split_numbers(node)
        if event.anchor:
            levels = self._reached - self._depth
            self._sizes[node] = (levels, self._values - values, self._characters - characters)
        self._reached = max(self._reached, reached)
        return node

    def _count(self, levels: int, values: int, characters: int) -> None:
        self._reached = max(self._reached, self._depth + levels)
        self._values += values
        self._characters += characters
        if self._reached > DEEPEST:
            raise too_deep("YAML")
        if self._values > _MOST_VALUES or self._characters > _LARGEST_BYTES:
            raise LimitError(
                f"The file holds over {_MOST_VALUES:,} values or {_LARGEST_BYTES:,} characters, "
                "the limit for YAML with its aliases written out. Leave out what is not needed.",
                "file",
            )

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        """Infer the tag of a value that states none."""
        if kind is yaml.ScalarNode and implicit[0] and "e" in value.lower() and value[-1].isdigit():
            with suppress(ValueError):
                float(value.replace("_", "?"))
                return "tag:yaml.org,2002:float"
        return super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        """Build a mapping, and refuse a key that is given twice."""
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{key.value} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _refuse_split_numbers(node: yaml.Node) -> None:
    """Refuse `[1,000]` and `{icing: 2,5%}`, where YAML splits a number at its comma."""
    if isinstance(node, yaml.MappingNode):
        pairs = [(one[1], key) for one, (key, value) in pairwise(node.value) if value.value == ""]
        tail = r"\d.*"
    else:
        pairs, tail = list(pairwise(node.value)), r"0\d\d"
    for first, second in pairs:
        if (
            second.start_mark.index == first.end_mark.index + 1
            and first.tag == _NUMBER_TAGS[0]
            and isinstance(second.value, str)
            and re.fullmatch(tail, second.value)
        ):
            a, b = first.value, second.value[:20]
            problem = f"in brackets, {a},{b} is two values. Write {a}.{b} or {a}{b} if it is one"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=first.start_mark)


PlainLoader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


class _WithoutIncludes(PlainLoader):
    """Loads windIO's `!include FILE` as the file's name, and opens no other file."""


_WithoutIncludes.add_constructor("!include", lambda _, node: str(node.value)[:200])


def parsed_yaml(text: bytes, loader: type[PlainLoader] = _WithoutIncludes) -> Any:
    """Parse a user's YAML. An `InputError` names the faulty line."""
    if len(text) > _LARGEST_BYTES:
        raise LimitError(f"The file is YAML of over {_LARGEST_BYTES:,} bytes, the limit.", "file")
    try:
        return yaml.load(text, loader)
    except LimitError:
        raise
    except yaml.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = str(error.problem)[:200]
        raise InputError(f"The file is not valid YAML{line}: {problem}.", "file") from None
    # PyYAML raises the last three for a value that does not fit its tag, as in `!!bool 2`.
    except (yaml.YAMLError, ValueError, LookupError, TypeError, OverflowError):
        raise InputError("The file is not valid YAML.", "file") from None
