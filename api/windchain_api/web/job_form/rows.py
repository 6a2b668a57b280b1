"""The controls whose rows can be added and removed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar

from windchain import InputError
from windchain._core import parse_share
from windchain_api.web.job_form.controls import Control
from windchain_api.web.job_form.groups import Group, is_same
from windchain_api.web.job_form.texts import Texts, first, given, is_blank, prefixed, rows_of

PRESET = "preset"
MORE = "more"
"""The hidden field of a member that shows all of its inputs."""
_NAMED_SHARE = re.compile(r"=\s*([\d.,]+\s*%|0?[.,]\d)")


@dataclass(frozen=True)
class Rows(Control):
    """A list of objects. The whole list may be typed instead, as on the command line.

    `noun` is what one row is. An empty form shows `least` rows, and offers up to `most`.
    """

    row: Group = Group(())  # noqa: RUF009
    noun: str = ""
    least: int = 0
    most: int = 1000
    pasted: bool = False

    widget: ClassVar[str] = "rows"

    def shown(self, texts: Texts) -> dict[int, Texts]:
        """Return the rows to show, by their numbers."""
        return rows_of(texts, self.name) or {number: {} for number in range(self.least)}

    def filled(self, texts: Texts) -> dict[int, Texts]:
        """Return the rows that hold anything, by their numbers."""
        rows = rows_of(texts, self.name).items()
        return {number: row for number, row in rows if not is_blank(row | {MORE: []})}

    def is_filled(self, texts: Texts) -> bool:
        return super().is_filled(texts) or bool(self.filled(texts))

    def read(self, texts: Texts) -> Any:
        items: list[Any] = []
        for place, (number, row) in enumerate(self.filled(texts).items()):
            try:
                items.append(self._item(row, items))
            except InputError as error:
                label = self.row.label(error.field or "")
                message = str(error).replace(f"`{error.field}`", label) if label else str(error)
                raise InputError(
                    self._words(place, row) + message, f"{self.name}.{number}.{error.field}"
                ) from None
        if items and given(texts, self.name):
            raise InputError(f"Give `{self.name}` as rows or as text, not both.", self.name)
        return self._whole(items) if items else super().read(texts)

    def write(self, value: Any) -> Texts:
        if isinstance(value, str) and self.pasted and value not in self._names:
            return {self.name: [value]}
        texts: Texts = {}
        for number, item in zip(range(1000), self._items(value), strict=False):
            texts |= prefixed(self.row.write(item), f"{self.name}.{number}.")
        return texts

    def locate(self, path: list[str], texts: Texts) -> tuple[str, str]:
        rows = list(self.filled(texts).items())
        if not (path and path[0].isdecimal() and int(path[0]) < len(rows)):
            return self.name, ""
        number, row = rows[int(path[0])]
        name, _ = self.row.locate(path[1:], row)
        return f"{self.name}.{number}.{name}", self._words(int(path[0]), row)

    @property
    def _names(self) -> tuple[str, ...]:
        """The words that stand for a whole row."""
        return ()

    def _words(self, place: int, row: Texts) -> str:
        name = first(row, "name") or first(row, "site")
        return f"{name[:100] or f'{self.noun.capitalize()} {place + 1}'}: "

    def _item(self, row: Texts, earlier: list[Any]) -> Any:
        return self.row.read(row)

    def _whole(self, items: list[Any]) -> Any:
        return items

    def _items(self, value: Any) -> Iterator[Mapping[str, Any]]:
        return (
            (one for one in value if isinstance(one, dict)) if isinstance(value, list) else iter(())
        )


class Shares(Rows):
    """Named shares, such as losses. One share may stand alone, without a name."""

    def _item(self, row: Texts, earlier: list[Any]) -> Any:
        name, category = first(row, "name"), first(row, "category")
        if _NAMED_SHARE.search(name):
            message = (
                f"Give each {self.noun} a row, with its name and its share in their own fields."
            )
            raise InputError(message, "name")
        if not given(row, "share"):
            raise InputError("Give its share, or remove the row.", "share")
        share = parse_share(first(row, "share"), "share")
        names = [one for one, _ in earlier]
        if name in names or "" in names or (not name and (names or category)):
            raise InputError(f"Give each {self.noun} a name of its own.", "name")
        return name, {"share": share, "category": category} if category else share

    def _whole(self, items: list[Any]) -> Any:
        return dict(items) if items[0][0] else items[0][1]

    def _items(self, value: Any) -> Iterator[Mapping[str, Any]]:
        for name, one in value.items() if isinstance(value, dict) else [(None, value)]:
            parts = one if isinstance(one, dict) else {"share": one}
            if isinstance(share := parts.get("share"), float | int):
                share = f"{(Decimal(str(float(share))) * 100).normalize():f}%"
            yield parts | {"name": name, "share": share}


class Plans(Rows):
    """Plans of operations. Each is a preset, or has rows of teams, failures and services."""

    def locate(self, path: list[str], texts: Texts) -> tuple[str, str]:
        alone = len(self.filled(texts)) == 1 and bool(path) and not path[0].isdecimal()
        return super().locate(["0"] * alone + path, texts)[0], ""

    @property
    def _names(self) -> tuple[str, ...]:
        return self.row.controls[PRESET].field.choices

    def _item(self, row: Texts, earlier: list[Any]) -> Any:
        plan = self.row.read(row)
        if PRESET in plan and len(plan) > 1:
            message = "A preset is a whole plan. To change one, copy its rows."
            raise InputError(message, PRESET)
        return plan.get(PRESET, plan)

    def _whole(self, items: list[Any]) -> Any:
        return items if len(items) > 1 else items[0]

    def _items(self, value: Any) -> Iterator[Mapping[str, Any]]:
        for plan in value if isinstance(value, list) else [value]:
            yield plan if isinstance(plan, dict) else {PRESET: plan}


@dataclass(frozen=True)
class StudyGroup(Group):
    """A job with members. The `shared` inputs go to each planned member that lacks its own."""

    shared: frozenset[str]

    def read(self, texts: Texts) -> dict[str, Any]:
        request = super().read(texts)
        shared = {name: request.pop(name) for name in list(request) if name in self.shared}
        if not (members := _members(request)):
            raise InputError("Choose the site of at least one member.", "members.0.site")
        for name in shared if all(one.get("operating") for one in members) else ():
            message = f"Every member is an operating farm, which takes no shared `{name}`."
            raise InputError(f"{message} Clear it, or give it to a member.", name)
        return request | {"members": [m if m.get("operating") else shared | m for m in members]}

    def write(self, request: Mapping[str, Any], prefix: str = "") -> Texts:
        if prefix or not (members := _members(request)):
            return super().write(request, prefix)
        planned = [one for one in members if one.get("operating") in (None, False)]
        shared = {
            name: value
            for name, value in (planned[0] if planned else {}).items()
            if name in self.shared and all(is_same(one.get(name), value) for one in planned)
        }
        own = [
            {name: value for name, value in one.items() if name not in shared or one not in planned}
            for one in members
        ]
        return super().write({**request, **shared, "members": own})

    def locate(self, path: list[str], texts: Texts) -> tuple[str, str]:
        name, words = super().locate(path, texts)
        if path[0] == "members" and len(path) > 2 and path[2] in self.shared:
            own = ".".join(name.split(".")[:3])
            if not any(given(texts, one) for one in texts if one.startswith(own)):
                return super().locate(path[2:], texts)[0], words
        return name, words


def _members(request: Mapping[str, Any]) -> list[dict[str, Any]]:
    members = request.get("members")
    is_list = isinstance(members, list) and all(isinstance(one, dict) for one in members)
    return list(request["members"]) if is_list else []
