"""How a result is drawn, as the top of the package wires it.

Reports know every kind of result, so results cannot import them. `windchain/__init__.py`, which
runs before any other module, hands the functions down instead.
"""

from collections.abc import Callable
from typing import Any, Literal

Form = Literal["figure", "html", "brief", "workbook"]

RENDERERS: dict[Form, Callable[..., Any]] = {}
