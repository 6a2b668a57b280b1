"""Dataclasses to and from plain JSON values, led by their type annotations.

Fields may hold numbers, text, datetimes, arrays, other dataclasses, and tuples, dicts or unions
of those. A field that the data lacks takes its default, which is how older data stays readable.
"""

import dataclasses
import math
import types
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

ArrayStore = Callable[[NDArray[Any]], object]


def to_plain(value: object, store_array: ArrayStore | None = None) -> Any:
    """`value` as dicts, lists and scalars.

    NaN and infinity become None, as JSON has neither. With `store_array` nothing is lost: numbers
    stay as they are, and each array is replaced by what `store_array` returns for it.
    """
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray):
        if store_array:
            return store_array(value)
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            return np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist()
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: to_plain(item, store_array) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item, store_array) for item in value]
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value) and not store_array:
        return None
    return value


def from_plain(kind: Any, data: Any, arrays: Mapping[str, NDArray[Any]] | None = None) -> Any:
    """The value of type `kind` that `to_plain` made `data` from; `arrays` holds stored arrays."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return None if data is None else from_plain(_member(arguments, data), data, arrays)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = field_types(kind)
        return kind(**{n: from_plain(hints[n], data[n], arrays) for n in hints if n in data})
    if origin is np.ndarray:
        if arrays is not None:
            return arrays[data]
        return np.array(data, dtype=get_args(arguments[1])[0])
    if origin is tuple:
        kinds = [arguments[0]] * len(data) if arguments[-1] is Ellipsis else arguments
        return tuple(from_plain(k, item, arrays) for k, item in zip(kinds, data, strict=True))
    if origin is dict:
        return {key: from_plain(arguments[1], item, arrays) for key, item in data.items()}
    if kind is datetime:
        return datetime.fromisoformat(data)
    if kind is float:
        return math.nan if data is None else float(data)
    return data


@cache
def field_types(kind: type) -> dict[str, Any]:
    """The resolved type of each field of a dataclass."""
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _member(members: tuple[Any, ...], data: object) -> Any:
    """The member of a union that `data` belongs to. A union holds one dataclass at most."""
    real = [member for member in members if member is not type(None)]
    alike = [m for m in real if dataclasses.is_dataclass(m) == isinstance(data, dict)]
    return (alike or real)[0]
