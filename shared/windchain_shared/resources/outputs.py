"""Storing the outputs of jobs: intermediate parts, results and trajectories."""

import gzip
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from sqlalchemy import bindparam, select

from windchain._core import compact_document, json_pieces
from windchain_shared.db.store import Store
from windchain_shared.db.tables import jobs, parts, results, trajectories
from windchain_shared.documents import is_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.queue.jobs import get_job
from windchain_shared.queue.tasks import Task, task_transaction

_PART = select(parts.c.content).where(
    parts.c.job == bindparam("job"),
    parts.c.stage == bindparam("stage"),
    parts.c.part == bindparam("part"),
)
_PIECE_BYTES = 8 << 20
_LARGE_BYTES = 1 << 20
_RESULT = select(results.c.content).join(jobs).where(jobs.c.id == bindparam("id"))


def read_part(store: Store, task: Task, stage: str, part: int) -> bytes | None:
    """Return a finished part of the task's job, or None."""
    with store.reading() as connection:
        content: bytes | None = connection.scalar(
            _PART, {"job": task.job, "stage": stage, "part": part}
        )
    return content


def write_part(store: Store, task: Task, stage: str, content: bytes) -> None:
    """Store a value that the main task computed, as the parts of a stage.

    The value is split into pieces, because PostgreSQL's client holds several copies of what it
    sends. The last piece is always shorter than the others, which marks the end.
    """
    statement = store.upsert(parts).values(job=task.job, stage=stage).on_conflict_do_nothing()
    with task_transaction(store, task) as connection:
        for part, begin in enumerate(range(0, len(content) + 1, _PIECE_BYTES)):
            piece = content[begin : begin + _PIECE_BYTES]
            connection.execute(statement, {"part": part, "content": piece})


def read_whole(store: Store, task: Task, stage: str) -> bytes | None:
    """Return what `write_part` stored, or None."""
    content = io.BytesIO()
    while (piece := read_part(store, task, stage, content.tell() // _PIECE_BYTES)) is not None:
        if content.write(piece) < _PIECE_BYTES:
            return content.getvalue()
    return None


def encode_result(document: dict[str, Any]) -> bytes:
    """Encode a result for storage: the same JSON that is served, compressed."""
    content = io.BytesIO()
    with gzip.GzipFile(fileobj=content, mode="wb", compresslevel=1, mtime=0) as file:
        for piece in json_pieces(document):
            file.write(piece.encode())
    return content.getvalue()


@dataclass(frozen=True)
class StoredResult:
    """A result, still compressed: the JSON of a study of 1,000 members has 135 MB."""

    content: bytes

    @property
    def is_large(self) -> bool:
        """Whether parsing it would hold the GIL for more than about a tenth of a second."""
        return len(self.content) > _LARGE_BYTES

    def json(self) -> bytes:
        """Return the JSON as it is served."""
        return gzip.decompress(self.content)

    def pieces(self) -> Iterator[bytes]:
        """Yield the JSON in pieces."""
        with gzip.open(io.BytesIO(self.content)) as file:
            while piece := file.read(_LARGE_BYTES):
                yield piece

    def document(self) -> dict[str, Any]:
        """Parse the JSON for a result's `from_dict`."""
        return compact_document(self.json().decode())


def read_result(store: Store, job_id: str) -> StoredResult:
    """Return the result of a job that has succeeded."""
    with store.reading() as connection:
        content = connection.scalar(_RESULT, {"id": job_id}) if is_name(job_id) else None
    if content is None:
        _require_success(store, job_id, "result")
        return read_result(store, job_id)
    return StoredResult(content)


def write_trajectories(store: Store, task: Task, chunk: int, table: pa.Table) -> None:
    """Store one chunk of the job's trajectories. A retry writes the same rows, so it is safe."""
    content = io.BytesIO()
    pq.write_table(table, content, compression="zstd", write_statistics=False)
    statement = store.upsert(trajectories).values(
        job=task.job, part=task.part, chunk=chunk, content=content.getvalue()
    )
    with task_transaction(store, task) as connection:
        connection.execute(statement.on_conflict_do_nothing())


def read_trajectories(store: Store, job_id: str) -> Iterator[pa.Table]:
    """Return the job's trajectories, one chunk at a time."""
    _require_success(store, job_id, "trajectories")
    key = (trajectories.c.job, trajectories.c.part, trajectories.c.chunk)
    with store.reading() as connection:
        chunks = connection.execute(
            select(*key).join(jobs).where(jobs.c.id == job_id).order_by(*key)
        ).all()
    if not chunks:
        get_job(store, job_id)  # It may have been deleted a moment ago.
        raise NotFoundError(
            f"Job {job_id} kept no trajectories. Submit a simulation or a study with `keep`.",
            "keep",
        )

    def tables() -> Iterator[pa.Table]:
        for chunk in chunks:
            wanted = [column == value for column, value in zip(key, chunk, strict=True)]
            with store.reading() as connection:
                content = connection.scalar(select(trajectories.c.content).where(*wanted))
            if content is None:
                raise NotFoundError(f"Job {job_id} was deleted during the download of its series.")
            yield pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)

    return tables()


def _require_success(store: Store, job_id: str, wanted: str) -> None:
    job = get_job(store, job_id)
    if not job.ended:
        raise ConflictError(
            f"Job {job_id} is {job.status}, so it has no {wanted} yet. Wait until it has ended."
        )
    if job.status != "succeeded":
        ending = f"failed: {job.error}" if job.error else "was cancelled."
        raise ConflictError(f"Job {job_id} has no {wanted}. It {ending}")
