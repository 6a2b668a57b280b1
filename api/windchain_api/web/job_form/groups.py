"""Convert between an object of a request and a group of controls.

A form sends what it shows and nothing else. So a value is written into its control only if it reads
back the same. Any other is kept as JSON in a tick box, which lists it and can remove it.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from windchain import InputError
from windchain._core import parse_share
from windchain_api.web.job_form.controls import Control
from windchain_api.web.job_form.texts import KEPT, Texts, as_json, first, from_json, under


@dataclass(frozen=True)
class Section:
    """Controls that stand together: in view, or in a fold with this `heading`."""

    heading: str
    controls: tuple[Control, ...]

    def is_open(self, texts: Texts, prefix: str, *marked: str | None) -> bool:
        """Whether it holds anything, or an element that has the focus or an error."""
        names = [re.sub("^add-", "", name).removeprefix(prefix) for name in marked if name]
        return any(
            one.is_filled(texts) or any(name.startswith(one.name) for name in names)
            for one in self.controls
        )


@dataclass(frozen=True)
class Group:
    """The controls of a job or of one row."""

    sections: tuple[Section, ...]

    @cached_property
    def controls(self) -> dict[str, Control]:
        """Every control, by name."""
        return {one.name: one for section in self.sections for one in section.controls}

    def read(self, texts: Texts) -> dict[str, Any]:
        """Build the object from what was typed and what is kept."""
        values = {name: one.read(texts) for name, one in self.controls.items()}
        for name in under(texts, KEPT):
            if text := first(texts, KEPT + name):
                kept, typed = from_json(text, name), values.get(name)
                values[name] = kept if typed is None else self.controls[name].joined(typed, kept)
        request: dict[str, Any] = {}
        for name in sorted(values, key=lambda name: name.count(".")):
            if values[name] is not None:
                _put(request, name, values[name])
        return request

    def write(self, request: Mapping[str, Any], prefix: str = "") -> Texts:
        """Return the texts that read back as `request`."""
        texts: Texts = {}
        for key, value in request.items():
            name = f"{prefix}{key}"
            control = self.controls.get(name)
            if value is None:
                continue
            if isinstance(value, dict) and any(n.startswith(f"{name}.") for n in self.controls):
                texts |= self.write(value, f"{name}.")
                if control and "boolean" in control.field.types:
                    texts |= control.write(True)
            elif (shown := _shown(control, value)) is not None:
                texts |= shown
            else:
                texts[KEPT + name] = [as_json(value)]
        return texts

    def has_folded(self, texts: Texts) -> bool:
        """Whether a control in a fold holds anything."""
        return any(section.is_open(texts, "") for section in self.sections if section.heading)

    def strays(self, texts: Texts) -> list[str]:
        """Name the kept inputs that have no control to stand beside."""
        return [name for name in under(texts, KEPT) if name not in self.controls]

    def locate(self, path: list[str], texts: Texts) -> tuple[str, str]:
        """Return the form's name for a place in the request, and the words for its row."""
        for length in range(len(path), 0, -1):
            if control := self.controls.get(".".join(path[:length])):
                return control.locate(path[length:], texts)
        return ".".join(path), ""

    def label(self, name: str) -> str:
        """Return the label of the control with this name in the form, if there is one."""
        outer, *inner = name.split(".", 2)
        row = getattr(self.controls.get(outer), "row", None)
        if isinstance(row, Group) and len(inner) == 2:
            return row.label(inner[1])
        return self.controls[name].field.label if name in self.controls else ""


def _put(request: dict[str, Any], name: str, value: Any) -> None:
    *outer, last = name.split(".")
    for key in outer:
        if request.setdefault(key, {}) is True:  # It was switched on, and has fields too.
            request[key] = {}
        if not isinstance(request := request[key], dict):
            raise InputError(f"Give either `{key}` or `{name}`, not both.", key)
    request[last] = value


def _shown(control: Control | None, value: Any) -> Texts | None:
    with suppress(InputError):
        if control and is_same(control.read(texts := control.write(value)), value):
            return texts
    return None


def is_same(read: Any, asked: Any) -> bool:
    """Whether two values differ only in their spelling, as 0.05 does from 5%."""
    if asked in ([], {}) and read in (None, True):
        return True
    if isinstance(read, list) != isinstance(asked, list):
        read, asked = (one if isinstance(one, list) else [one] for one in (read, asked))
    if isinstance(read, list):
        return len(read) == len(asked) and all(map(is_same, read, asked))
    if isinstance(read, dict) and isinstance(asked, dict):
        return all(is_same(read.get(key), asked.get(key)) for key in read | asked)
    if isinstance(asked, dict) and asked.get("category") is None and "share" in asked:
        return len(asked.keys() - {"category"}) == 1 and is_same(read, asked["share"])
    if isinstance(asked, str) and isinstance(read, str):
        return read.splitlines() == asked.strip().splitlines()
    if isinstance(asked, str) and isinstance(read, float) and asked.rstrip().endswith("%"):
        return read == parse_share(asked, "")
    return bool(read == asked)
