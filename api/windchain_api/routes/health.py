"""For load balancers and monitors."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import Field

from windchain_api.bodies import TheStore
from windchain_api.metrics import StoreCollector
from windchain_shared.documents import Answer
from windchain_shared.queue.workers import list_workers

router = APIRouter(tags=["operating"])


class Alive(Answer):
    """The process answers."""

    status: Literal["ok"] = "ok"


class Ready(Alive):
    """The store takes writes. Jobs are accepted even with no worker alive, or no broker."""

    live_workers: int
    broker: Literal["ok", "unreachable"] | None = Field(description="Null if there is none.")


@router.get("/healthz")
async def alive() -> Alive:
    """Whether the process is alive."""
    return Alive()


@router.get("/readyz")
def ready(store: TheStore) -> Ready:
    """Whether the store takes writes, which is all that accepting a job needs."""
    store.check_writable()
    workers = len(list_workers(store))
    if store.settings.broker_url is None:
        return Ready(live_workers=workers, broker=None)
    return Ready(live_workers=workers, broker="ok" if store.waker.reachable() else "unreachable")


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(store: TheStore) -> Response:
    """Queue depth, oldest wait, durations, retries and live workers, for Prometheus."""
    return Response(generate_latest(StoreCollector(store)), media_type=CONTENT_TYPE_LATEST)
