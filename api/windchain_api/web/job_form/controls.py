"""The controls that hold one input each. `controls.html` has a macro for each `widget`."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from windchain import InputError
from windchain._core import parse_number
from windchain.io import MAIN_MAST, is_by_name, place_in
from windchain_api.web.job_form.texts import KEPT, Texts, as_json, first, from_json, given
from windchain_shared.typed_fields import Field, as_text

OBJECT = "/{"
"""Begins an option's value that is an object as JSON. No name has a slash."""
UNLESS_STATED = ", unless a state is given"


@dataclass(frozen=True)
class Control:
    """A line of text. Every other control derives from it.

    `offer` names the list of `Offers` that it suggests or chooses from. A control that is not
    `usual` is shown only if it holds something.
    """

    field: Field
    offer: str = ""
    usual: bool = True

    widget: ClassVar[str] = "line"

    @property
    def name(self) -> str:
        """The input's dotted name in the request, and the control's name in the form."""
        return self.field.name

    def read(self, texts: Texts) -> Any:
        """Return the input's value, or None if it is not given."""
        return self.field.value(typed) if (typed := given(texts, self.name)) else None

    def write(self, value: Any) -> Texts:
        """Return the texts that show a value. The caller checks that they read back as it."""
        return {self.name: [as_text(value)]}

    def is_filled(self, texts: Texts) -> bool:
        """Whether it holds anything."""
        return bool(given(texts, self.name) or given(texts, KEPT + self.name))

    def joined(self, typed: Any, kept: Any) -> Any:
        """Return the value of an input that was both typed and kept."""
        message = f"`{self.name}` is given twice. Clear it, or untick the value that was kept."
        raise InputError(message, self.name)

    def locate(self, path: list[str], texts: Texts) -> tuple[str, str]:
        """Return the form's name for a place within this input, and the words for its row."""
        return self.name, ""


class Area(Control):
    """Several lines of text."""

    widget = "area"

    def write(self, value: Any) -> Texts:
        if isinstance(value, dict):
            value = "\n".join(f"{label}={text}" for label, text in value.items())
        return {self.name: [value if isinstance(value, str) else ""]}


class Figures(Control):
    """A line whose text the job reads itself, unless it is a plain list of numbers."""

    def read(self, texts: Texts) -> Any:
        text = first(texts, self.name)
        with suppress(ValueError):
            if len(numbers := [float(one) for one in text.split(", ")]) > 1:
                return numbers
        return text or None


class Choice(Control):
    """A list to choose one from. An option may be an object, such as a job's own power curve."""

    widget = "choice"

    def read(self, texts: Texts) -> Any:
        values = [self._value(text) for text in given(texts, self.name)]
        return values if len(values) > 1 else next(iter(values), None)

    def write(self, value: Any) -> Texts:
        return {self.name: [self._text(value)]}

    def _value(self, text: str) -> Any:
        if text.startswith(OBJECT):
            return from_json(text[1:], self.name)
        return self.field.value([text]) if "boolean" in self.field.types else text

    def _text(self, value: Any) -> str:
        return f"/{as_json(value)}" if isinstance(value, dict) else as_text(value)


class Start(Choice):
    """The start of a job's wind. A suggested start gives way to a stated state."""

    def read(self, texts: Texts) -> Any:
        text = first(texts, self.name)
        if text.endswith(UNLESS_STATED) and given(texts, f"{self.name}.state"):
            return None
        return text.removesuffix(UNLESS_STATED) or None


class Several(Choice):
    """Rows of one list each, such as the turbines to compare."""

    widget = "several"

    def read(self, texts: Texts) -> Any:
        chosen = texts.get(self.name, [])
        if any(chosen[1:]) and not chosen[0] and self.field.default in self.field.choices:
            chosen = [self.field.default, *chosen[1:]]  # The first row showed the default.
        value = super().read({self.name: chosen})
        return value if value is None or self.field.single or isinstance(value, list) else [value]

    def write(self, value: Any) -> Texts:
        return {self.name: list(map(self._text, value if isinstance(value, list) else [value]))}


class Sizes(Control):
    """Rows of one number each, so that a comma in a row is the number's own."""

    widget = "sizes"

    def read(self, texts: Texts) -> Any:
        rows = given(texts, self.name)
        # The rows of two such controls are taken in pairs, so a gap would shift them.
        if not all(map(str.strip, texts.get(self.name, [])[: len(rows)])):
            raise InputError(f"`{self.name}` has an empty row. Fill it, or remove it.", self.name)
        if len(rows) == 1 and re.search(r";|,\s", rows[0]):  # A link may give a whole list.
            return super().read(texts)
        numbers = [parse_number(text, self.name) for text in rows]
        return numbers if len(numbers) > 1 else next(iter(numbers), None)

    def write(self, value: Any) -> Texts:
        return {self.name: list(map(as_text, value if isinstance(value, list) else [value]))}


class Ticks(Control):
    """Tick boxes."""

    widget = "ticks"

    def read(self, texts: Texts) -> Any:
        return given(texts, self.name) or None

    def write(self, value: Any) -> Texts:
        return {self.name: list(map(str, value)) if isinstance(value, list) else []}


class Multiple(Ticks):
    """A list to choose any number from."""

    widget = "multiple"


class Range(Control):
    """A start and an end, of which one may be open. A word, such as night, may replace both."""

    widget = "range"

    def read(self, texts: Texts) -> Any:
        ends = [text.strip() for text in (*texts.get(self.name, ()), "", "")[:2]]
        if not any(ends) or (ends[0] in self.field.choices and not ends[1]):
            return ends[0] or None
        number = replace(self.field, types=frozenset({"number"}), listed=False, single=True)
        return [number.value([end]) if end else None for end in ends]

    def write(self, value: Any) -> Texts:
        ends = value if isinstance(value, list) else [value]
        return {self.name: ["" if end is None else as_text(end) for end in ends]}


@dataclass(frozen=True)
class Upload(Control):
    """A file, whose content is kept once it is read. With `pasted`, its text may be typed."""

    file: str = ""
    pasted: bool = False

    widget: ClassVar[str] = "upload"

    def write(self, value: Any) -> Texts:
        is_text = self.pasted and isinstance(value, str) and not value.startswith("data:")
        return {self.name: [value]} if is_text else {}


class Places(Control):
    """The masts' places in a flow model: typed, or in files of their own."""

    widget = "places"

    def read(self, texts: Texts) -> Any:
        places = {}
        for piece in filter(str.strip, re.split("[;\n]", first(texts, self.name))):
            name, _, text = piece.rpartition("=")
            if not (place := place_in(text)):
                raise InputError(
                    "Give a mast's place as x,y, and a further one's after a semicolon, as in "
                    "263978,6505714; north=264100,6506200.",
                    self.name,
                )
            places[name.strip() or MAIN_MAST] = list(place)
        return places[MAIN_MAST] if list(places) == [MAIN_MAST] else places or None

    def write(self, value: Any) -> Texts:
        pieces = [
            f"{name}=" * (name != MAIN_MAST) + ",".join(map(as_text, place))
            for name, one in by_mast(value).items()
            if (place := place_in(one))
        ]
        return {self.name: ["; ".join(pieces)]}

    def joined(self, typed: Any, kept: Any) -> Any:
        return by_mast(kept) | by_mast(typed)


def by_mast(places: Any) -> dict[str, Any]:
    """Return a request's `flow_mast` by the masts' names."""
    return dict(places) if is_by_name(places) else {MAIN_MAST: places} if places else {}
