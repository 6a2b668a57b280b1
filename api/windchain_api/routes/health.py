"""For load balancers and monitors."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from windchain._core.errors import WindchainError
from windchain_api.bodies import TheStore
from windchain_api.metrics import StoreCollector
from windchain_api.problems import problem
from windchain_shared.documents import Answer
from windchain_shared.queue.workers import list_workers

router = APIRouter(tags=["operating"])


class Alive(Answer):
    """The process answers."""

    status: Literal["ok"] = "ok"


class Ready(Alive):
    """The store and the broker answer. Jobs are accepted even with no worker alive."""

    live_workers: int


@router.get("/healthz")
async def alive() -> Alive:
    """Whether the process is alive."""
    return Alive()


@router.get("/readyz", response_model=Ready)
def ready(store: TheStore) -> Ready | Response:
    """Whether the store takes writes, and the broker can be reached."""
    store.check_writable()
    workers = list_workers(store)
    if not store.waker.reachable():
        away = "The broker is not available. Jobs are accepted, and run when it is back."
        return problem(503, [WindchainError(away)])
    return Ready(live_workers=len(workers))


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(store: TheStore) -> Response:
    """Queue depth, oldest wait, durations, retries and live workers, for Prometheus."""
    return Response(generate_latest(StoreCollector(store)), media_type=CONTENT_TYPE_LATEST)
