"""Serving under a path, behind a proxy that may or may not strip that path from its requests."""

from contextvars import ContextVar

from starlette.types import ASGIApp, Receive, Scope, Send

_root: ContextVar[str] = ContextVar("root_path", default="")
# Under a root such as /jobs, the path /jobs/new is ambiguous. It is treated as already stripped.
_OWN_FOLDERS = (
    "v1",
    "sites",
    "models",
    "jobs",
    "schedules",
    "turbines",
    "docs",
    "static",
    "metrics",
)


def public_path(path: str) -> str:
    """Return a route's path as the current request's caller must write it."""
    return _root.get() + path


def route_path(scope: Scope) -> str:
    """Return a request's path without the root."""
    return str(scope["path"]).removeprefix(_root.get())


class RootPathMiddleware:
    """The outermost middleware. It makes every path begin with the root, as ASGI requires."""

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
