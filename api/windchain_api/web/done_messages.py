"""The message that confirms a form. A short-lived cookie carries it over the redirect."""

import json
from collections.abc import Sequence
from urllib.parse import quote, unquote

from fastapi import Request, Response

from windchain_api.root_path import public_path

_COOKIE = "windchain_done"
_LIFE_SECONDS = 30
_MOST_BYTES = 3000  # A browser drops a cookie of more than 4 kB.


def leave_message(response: Response, lines: Sequence[str]) -> None:
    """Have the next page show these lines: what was done, and then any warnings."""
    kept = list(lines)
    while len(value := quote(json.dumps(kept, ensure_ascii=False), safe="")) > _MOST_BYTES:
        kept = kept[:-1] or [f"{kept[0][: len(kept[0]) // 2]}..."]
    response.set_cookie(
        _COOKIE, value, _LIFE_SECONDS, path=public_path("/"), httponly=True, samesite="strict"
    )


def waiting_message(request: Request) -> list[str]:
    """Return the lines that were left for this page. A script's request leaves them waiting."""
    if "x-requested-with" in request.headers:
        return []
    try:
        lines = json.loads(unquote(request.cookies.get(_COOKIE, "[]")))
    except (ValueError, RecursionError):
        return []
    return [str(line) for line in lines] if isinstance(lines, list) else []


def clear_message(response: Response) -> None:
    """Make sure that a message is shown only once."""
    response.delete_cookie(_COOKIE, path=public_path("/"))
