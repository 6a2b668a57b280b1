"""HTTP requests to one service, with retries where they are safe."""

import json
import random
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from typing import IO, Any
from urllib.parse import quote
from warnings import warn

import httpx

from windchain import InputError, __version__
from windchain.io import SIZE_HEADER, WARNINGS_HEADER
from windchain_client.errors import RefusedError, UnavailableError

_TIMEOUT = httpx.Timeout(300, connect=5)
_TEMPORARY = (429, 502, 503, 504)
_NOT_SENT = (httpx.ConnectError, httpx.ConnectTimeout)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
# An address that has never answered is more often wrong than restarting.
_FIRST_CONTACT_SECONDS = 2.0


def segment(name: str) -> str:
    """Escape a name for use as one segment of a URL path."""
    if not isinstance(name, str) or "/" in name or name in ("", ".", ".."):
        raise InputError(f"{name!r} cannot be a name or an id: give some text with no slash in it.")
    return quote(name, safe="", errors="replace")


def site_path(site: str, part: str = "") -> str:
    """The URL path of a site, or of a `part` of it such as "data.csv"."""
    return f"/v1/sites/{segment(site)}/{part}".removesuffix("/")


class Connection:
    """A connection to a service. A temporary failure is retried for `retry_seconds`."""

    def __init__(self, url: str, api_key: str | None, retry_seconds: float) -> None:
        address = _address(url)
        headers = {"User-Agent": f"windchain/{__version__}"}
        if key := (api_key or "").strip():
            if not (key.isascii() and key.isprintable()):
                raise InputError("The API key contains invalid characters. Copy it again.")
            headers["Authorization"] = f"Bearer {key}"
        self.url = str(address.copy_with(username=None, password=None)).rstrip("/")
        self._retry_seconds, self._answered = retry_seconds, False
        # A proxy that the environment names cannot reach this machine's loopback.
        remote = address.host not in _LOOPBACK
        # Plain HTTP on loopback needs no certificates, and loading them is slow.
        verify = remote or address.scheme != "http"
        self._http = httpx.Client(
            base_url=address, headers=headers, timeout=_TIMEOUT, trust_env=remote, verify=verify
        )

    def close(self) -> None:
        """Close the sockets."""
        self._http.close()

    def json(
        self,
        method: str,
        path: str,
        body: object = None,
        *,
        query: Mapping[str, object] | None = None,
        file: IO[bytes] | None = None,
        companions: Mapping[str, bytes] | None = None,
        headers: Mapping[str, str] | None = None,
        repeatable: bool = True,
    ) -> Any:
        """Send a request and return its JSON. It is never sent twice unless it is `repeatable`.

        A `file` with `companions`, which are further files by name, is sent as a form.
        """
        content = None if body is None else _encoded(body)
        kind = "application/octet-stream" if file else "application/json"
        sent = {"Content-Type": kind, **(headers or {})}

        def attempt() -> httpx.Response:
            if file:
                file.seek(0)
            if file and companions:
                files = {name: (name, part) for name, part in companions.items()}
                form: dict[str, Any] = {"file": ("file", file), **files}
                return self._http.request(method, path, params=_given(query), files=form)
            return self._http.request(
                method, path, params=_given(query), content=file or content, headers=sent
            )

        response = self._with_retry(attempt, repeatable)
        for warning in json.loads(response.headers.get(WARNINGS_HEADER, "[]")):
            warn(warning, stacklevel=3)
        try:
            return response.json() if response.content else None
        except ValueError:
            raise self._not_windchain(response) from None

    def download(
        self,
        path: str,
        query: Mapping[str, object],
        sink: IO[bytes],
        progress: Callable[[float], None] | None = None,
        body: object = None,
    ) -> httpx.Headers:
        """Write a response to `sink` and return its headers. A broken download starts again.

        With a `body`, the request is a POST that changes nothing.
        """
        method = "GET" if body is None else "POST"

        def attempt() -> httpx.Response:
            with self._http.stream(method, path, params=_given(query), json=body) as response:
                if not response.is_success:
                    response.read()
                    return response
                sink.seek(0)
                sink.truncate()
                expected = int(response.headers.get(SIZE_HEADER, 0))
                for chunk in response.iter_bytes():
                    sink.write(chunk)
                    if progress and expected:
                        progress(min(sink.tell() / expected, 1))
            return response

        return self._with_retry(attempt, True).headers

    def _with_retry(
        self, attempt: Callable[[], httpx.Response], repeatable: bool
    ) -> httpx.Response:
        failing_since = None
        for tries in count():
            pause = min(0.1 * 2 ** min(tries, 6), 5) * random.uniform(0.5, 1)
            try:
                response = attempt()
            except httpx.RequestError as error:
                again = repeatable or isinstance(error, _NOT_SENT)
                failure = UnavailableError(
                    f"No answer from Windchain at {self.url} ({str(error) or 'timed out'}). Check "
                    "WINDCHAIN_URL, and that `windchain serve` is running there."
                )
            else:
                self._answered = True
                if response.is_success:
                    return response
                if response.status_code not in _TEMPORARY:
                    raise self._error(response)
                again, failure = repeatable, UnavailableError(str(self._error(response)))
                with suppress(KeyError, ValueError):
                    pause = max(pause, float(response.headers["Retry-After"]))
            limit_seconds = self._retry_seconds
            if not self._answered:
                limit_seconds = min(limit_seconds, _FIRST_CONTACT_SECONDS)
            failing_since = failing_since or time.monotonic()
            if not again or time.monotonic() + pause > failing_since + limit_seconds:
                break
            time.sleep(pause)
        raise failure

    def _error(self, response: httpx.Response) -> Exception:
        try:
            problem = response.json()
            detail, field, candidates = problem["detail"], problem["field"], problem["candidates"]
        except (ValueError, KeyError, TypeError):
            return self._not_windchain(response)
        if response.is_server_error:
            return UnavailableError(detail)
        if response.status_code == 401:
            detail = (
                f"Windchain at {self.url} needs a valid API key. Set WINDCHAIN_API_KEY to one; "
                "its operator makes it with `windchain keys create NAME`."
            )
        return RefusedError(detail, field, response.status_code, candidates)

    def _not_windchain(self, response: httpx.Response) -> UnavailableError:
        moved = f", and points to {response.headers['location']}" if response.next_request else ""
        return UnavailableError(
            f"{self.url} answered {response.status_code} {response.reason_phrase}, but not as "
            f"Windchain does{moved}. Check WINDCHAIN_URL, and any proxy in between."
        )


def _address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, ValueError):
        address = httpx.URL(url.strip())
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    raise InputError(
        f"{url!r} is not the address of a service. Give one like http://127.0.0.1:8000, in "
        "WINDCHAIN_URL or as the client's url.",
        "url",
    )


def _given(query: Mapping[str, object] | None) -> dict[str, Any] | None:
    return {name: value for name, value in (query or {}).items() if value is not None} or None


def _encoded(body: object) -> bytes:
    try:
        return json.dumps(body, allow_nan=False, default=_plain).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"The request cannot be written as JSON: {error}.") from None


def _plain(value: object) -> object:
    """Convert an array, a time, a `PowerCurve`, a `Layout` or a `Start` in a request to JSON."""
    from windchain import Layout
    from windchain._core import to_plain
    from windchain.io import Flow

    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Layout | Flow):
        return value.to_dict()
    plain = to_plain(value)
    if plain is value:
        raise TypeError(f"it holds a {type(value).__name__}")
    if isinstance(plain, dict) and "power_kw" in plain:
        return {key: item for key, item in plain.items() if key not in ("warnings", "notices")}
    return plain
