"""Serving under a path, behind a proxy that may or may not strip that path from its requests."""

from contextvars import ContextVar

from starlette.types import ASGIApp, Receive, Scope, Send

_root: ContextVar[str] = ContextVar("root_path", default="")
# Under /jobs, say, a request for /jobs/new could be either, and is taken to have been stripped.
_OWN_FOLDERS = ("v1", "sites", "jobs", "schedules", "turbines", "docs", "static", "metrics")


def public_path(path: str) -> str:
    """A route's path as the caller of the request in hand has to write it."""
    return _root.get() + path


def route_path(scope: Scope) -> str:
    """A request's path as the routes know it."""
    return str(scope["path"]).removeprefix(_root.get())


class UnderRoot:
    """The outermost middleware. Behind it every path begins with the root, as ASGI wants."""

    def __init__(self, app: ASGIApp, root: str) -> None:
        self._app, self._root = app, root
        self._ambiguous = root.split("/")[1] in _OWN_FOLDERS

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope = {**scope, "root_path": self._root}
        if self._ambiguous or not f"{scope['path']}/".startswith(f"{self._root}/"):
            scope["path"] = self._root + scope["path"]
            scope["raw_path"] = self._root.encode() + scope["raw_path"]
        elif scope["path"] == self._root:
            scope["path"], scope["raw_path"] = f"{self._root}/", f"{self._root}/".encode()
        token = _root.set(self._root)
        try:
            await self._app(scope, receive, send)
        finally:
            _root.reset(token)
