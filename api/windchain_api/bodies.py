"""Requests' bodies, read within the limits."""

import json
from collections.abc import AsyncIterator, Callable, Coroutine
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.routing import APIRoute
from starlette.datastructures import UploadFile
from starlette.types import Message

from windchain._core.errors import InputError, LimitError
from windchain_api.problems import MalformedError, TooLargeError
from windchain_shared.db.store import Store
from windchain_shared.settings import Settings, variable

_BINARY = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]}
FILE_CONTENT: dict[str, Any] = {
    "application/octet-stream": {"schema": _BINARY},
    "multipart/form-data": {"schema": _FORM},
}
"""How OpenAPI describes a body that `uploaded_file` reads."""


async def store_of(request: Request) -> Store:
    """The app's store."""
    store: Store = request.app.state.store
    return store


TheStore = Annotated[Store, Depends(store_of)]


def limited(request: Request, limit: str) -> Request:
    """`request`, with a body that is refused once it outgrows the setting named `limit`."""
    most, seen = getattr(request.app.state.store.settings, limit), 0
    too_large = TooLargeError(
        f"The request's body is over this service's limit of {most:,} bytes. Compress or split "
        f"it, or have the operator raise {variable(limit)}."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large

    async def receive() -> Message:
        nonlocal seen
        message = await request.receive()
        seen += len(message.get("body", b""))
        if seen > most:
            raise too_large
        return message

    return Request(request.scope, receive)


async def uploaded_file(request: Request) -> AsyncIterator[IO[bytes]]:
    """The file that is a request's raw body, or its multipart field `file`. It waits on disk."""
    request = limited(request, "max_upload_bytes")
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        async with request.form(max_files=1, max_fields=20) as form:
            if extra := [name for name in form if name != "file"]:
                raise InputError(
                    f"The form has a field {extra[0][:60]!r}. Send the file as its only field, "
                    "`file`, and give options in the query string.",
                    "file",
                )
            if not isinstance(part := form.get("file"), UploadFile):
                raise InputError("The form has no file in a field called `file`.", "file")
            yield part.file
        return
    with SpooledTemporaryFile(2**20) as file:
        async for chunk in request.stream():
            file.write(chunk)
        file.seek(0)
        yield file


TheFile = Annotated[IO[bytes], Depends(uploaded_file)]


def parse_json(body: bytes, settings: Settings) -> Any:
    """The value of a JSON body that is not nested too deeply."""
    too_deep = LimitError(
        f"The JSON is nested more than {settings.max_json_depth} deep, which is this service's "
        f"limit ({variable('max_json_depth')})."
    )
    try:
        value = json.loads(body)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise MalformedError(f"The request's body is not JSON: {error}.") from None
    level = [value]
    for _ in range(settings.max_json_depth):
        groups = [item.values() if isinstance(item, dict) else item for item in _nests(level)]
        level = [item for group in groups for item in group]
    if _nests(level):
        raise too_deep
    return value


def _nests(values: list[Any]) -> list[Any]:
    return [value for value in values if isinstance(value, dict | list)]


class JsonRoute(APIRoute):
    """A route whose declared body is JSON within the limits, whatever type the client gave it."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if self.body_field is None:
            return handle

        async def checked(request: Request) -> Response:
            body = await limited(request, "max_json_bytes").body()
            parse_json(body, request.app.state.store.settings)
            headers = [pair for pair in request.scope["headers"] if pair[0] != b"content-type"]
            request.scope["headers"] = [*headers, (b"content-type", b"application/json")]

            async def receive() -> Message:
                return {"type": "http.request", "body": body}

            return await handle(Request(request.scope, receive))

        return checked
