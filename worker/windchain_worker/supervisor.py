"""The loop inside `serve` that keeps work moving. Every replica runs one; none is the leader."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from windchain_shared.db.stalls import end_stalled
from windchain_shared.db.store import Store
from windchain_shared.errors import StoreUnavailableError
from windchain_shared.intake.schedule_runs import fire_due
from windchain_shared.queue import recovery
from windchain_shared.queue.workers import forget_silent
from windchain_shared.resources.retention import drop_unused_versions
from windchain_worker.webhook_sender import WebhookSender

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.5
_STALLS_SECONDS = 2
_TIDY_SECONDS = 60
_RECONNECT_SECONDS = 3
_LAST_WEBHOOKS_SECONDS = 3


@contextmanager
def supervising(store: Store, unattended: bool = True) -> Iterator[None]:
    """Supervise while the block runs. Only an `unattended` service fires schedules and tidies."""
    stop = threading.Event()
    loops = [_keep_moving, _keep_time] if unattended else [_keep_moving]
    if not store.is_sqlite:
        loops.append(_free_locks)
    if store.settings.webhook_hosts:
        loops.append(_send_webhooks)
    threads = [threading.Thread(target=loop, args=(store, stop), daemon=True) for loop in loops]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(_LAST_WEBHOOKS_SECONDS)


def _keep_moving(store: Store, stop: threading.Event) -> None:
    # While the database was away no lease could be renewed, so workers get a moment to do so.
    grace = min(store.settings.lease_seconds, _RECONNECT_SECONDS)
    away_at = -float("inf")
    while not stop.wait(_TICK_SECONDS):
        duties = [recovery.enforce_deadlines, recovery.resume_waiting, recovery.wake_idle]
        if time.monotonic() > away_at + grace:
            duties.insert(0, recovery.requeue_expired)
        if not all(_done(duty, store) for duty in duties):
            if time.monotonic() > away_at + _TIDY_SECONDS:
                log.warning("The database is away or takes no writes. Jobs go on when it is back.")
            away_at = time.monotonic()


def _keep_time(store: Store, stop: threading.Event) -> None:
    tidy_at = 0.0
    while not stop.wait(_TICK_SECONDS):
        _done(fire_due, store)
        if time.monotonic() > tidy_at:
            tidy_at = time.monotonic() + _TIDY_SECONDS
            _done(forget_silent, store)
            _done(recovery.apply_retention, store)
            _done(drop_unused_versions, store)
            _done(Store.keep_room, store)


def _free_locks(store: Store, stop: threading.Event) -> None:
    # With a connection of its own, since all the others may be waiting for those very locks.
    with closing(Store(store.settings.model_copy(update={"broker_url": None}))) as own:
        while not stop.wait(_STALLS_SECONDS):
            _done(_end_stalled, own)


def _end_stalled(store: Store) -> None:
    with store.reading() as connection:
        if ended := end_stalled(connection, store.settings):
            log.warning("Ended %d transaction(s) whose process stopped within a statement.", ended)


def _send_webhooks(store: Store, stop: threading.Event) -> None:
    sender = WebhookSender(store)
    while not stop.wait(_TICK_SECONDS / 2):
        _done(lambda _: sender.send_due(), store)
    sender.finish(_LAST_WEBHOOKS_SECONDS)


def _done(duty: Callable[[Store], None], store: Store) -> bool:
    """Do a duty. Whether the database was there for it."""
    try:
        duty(store)
    except StoreUnavailableError:
        return False
    except Exception:
        log.exception("The supervisor met a fault")
    return True
