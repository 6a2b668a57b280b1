"""Log lines: one line each, carrying the id of the job that they are about."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_job_id: ContextVar[str | None] = ContextVar("job_id", default=None)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def escaped(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot forge a line."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


@contextmanager
def about_job(job_id: str) -> Iterator[None]:
    """Mark what the enclosed code logs with the job's id."""
    token = _job_id.set(job_id)
    try:
        yield
    finally:
        _job_id.reset(token)


class _Lines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        stamp = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(record.created))
        job = f" job={job_id}" if (job_id := _job_id.get()) else ""
        head = f"{stamp}.{int(record.msecs):03d}Z {record.levelname} pid={record.process}{job}"
        trace = self.formatException(record.exc_info).split("\n") if record.exc_info else []
        return "\n    ".join(map(escaped, [f"{head} {record.getMessage()}", *trace]))


def start_logging(level: str) -> None:
    """Log to standard error: Windchain and its web server at `level`, other libraries' warnings."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in (
        "windchain_api",
        "windchain_cli",
        "windchain_shared",
        "windchain_worker",
        "uvicorn",
    ):
        logging.getLogger(name).setLevel(level.upper())
