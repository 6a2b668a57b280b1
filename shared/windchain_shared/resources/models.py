"""Stored models. A model's id is a hash of all its inputs, so each model is fitted only once."""

import hashlib
import json
from functools import lru_cache
from typing import Any

from pydantic import Field
from sqlalchemy import Executable, bindparam, delete, func, select

import windchain
from windchain import Model, Notice
from windchain._core import to_plain
from windchain.models import pack_model, unpack_model
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import models
from windchain_shared.documents import Answer, Page, Time, is_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.logs import escaped
from windchain_shared.provenance import DataPin
from windchain_shared.queue.events import record_event
from windchain_shared.queue.tasks import Task, task_transaction
from windchain_shared.schemas import NoticeField

ID_LENGTH = 24
_VIEW = select(*models.c["number", "id", "site", "description", "created_at"])
_EXISTS = select(models.c.number).where(models.c.id == bindparam("id"))


class StoredModel(Answer):
    """A model that was fitted, or given as a kernel. Give its id as a job's `model`."""

    id: str
    kind: str
    site: str | None = Field(description="Null for a user kernel.")
    data: DataPin | None = Field(description="The data that it was fitted on.")
    n_states: int
    edges_ms: list[float] | None
    step_seconds: int | None
    options: dict[str, Any] = Field(description="The fit's options, except kind and edges.")
    warnings: list[str] = Field(description="The texts of `notices`.")
    notices: list[NoticeField]
    windchain_version: str
    created_at: Time


def model_id(pin: DataPin, kind: str, edges_ms: list[float], options: dict[str, Any]) -> str:
    """Return the id of the model that this release fits from these inputs."""
    data = [pin.site, pin.version, pin.digest, pin.timezone, pin.height_m]
    recipe = json.dumps([windchain.__version__, data, kind, edges_ms, options], sort_keys=True)
    return hashlib.sha256(recipe.encode()).hexdigest()[:ID_LENGTH]


def model_exists(store: Store, model_id: str) -> bool:
    """Whether that model has been fitted."""
    with store.reading() as connection:
        return connection.scalar(_EXISTS, {"id": model_id}) is not None


def save_model(
    store: Store, task: Task, model_id: str, model: Model, pin: DataPin, options: dict[str, Any]
) -> None:
    """Store the model that a task has fitted."""
    statement = _insertion(store, model_id, model, pack_model(model), pin, options)
    with task_transaction(store, task) as connection:
        connection.execute(statement)
        record_event(connection, task.job, "model_fitted", task.label, task.worker, model_id)


def store_user_kernel(store: Store, model: Model) -> StoredModel:
    """Store a model that was made from the user's kernel."""
    content = pack_model(model)
    # The id leaves out the notices, so that rewording one does not change it.
    model_id = hashlib.sha256(pack_model(model._with_notices(()))).hexdigest()[:ID_LENGTH]
    with store.writing() as connection:
        connection.execute(_insertion(store, model_id, model, content, None, {}))
    return get_model(store, model_id)


def delete_model(store: Store, model_id: str) -> None:
    """Delete a user kernel. A fitted model is deleted with its site."""
    if (site := get_model(store, model_id).site) is not None:
        raise ConflictError(f"Model {model_id} is part of site {site!r}, and is deleted with it.")
    with store.deleting() as connection:
        connection.execute(delete(models).where(models.c.id == model_id))


def get_model(store: Store, model_id: str) -> StoredModel:
    """Return a model's description, without loading the model."""
    with store.reading() as connection:
        row = is_name(model_id) and connection.execute(_VIEW.where(models.c.id == model_id)).first()
    if not row:
        raise _unknown(model_id)
    return _stored(row)


def list_models(
    store: Store, *, site: str | None = None, limit: int = 50, cursor: str | None = None
) -> Page[StoredModel]:
    """List models, newest first."""
    query = _VIEW.order_by(models.c.number.desc()).limit(limit + 1)
    if site is not None:
        query = query.where(models.c.site == escaped(site))
    if cursor is not None:
        query = query.where(models.c.number < int(cursor))
    with store.reading() as connection:
        rows = connection.execute(query).all()
    following = str(rows[limit - 1].number) if len(rows) > limit else None
    return Page[StoredModel](items=[_stored(row) for row in rows[:limit]], next_cursor=following)


def count_models(store: Store, site: str) -> int:
    """Count the models that were fitted to a site."""
    with store.reading() as connection:
        return connection.execute(select(func.count()).where(models.c.site == site)).scalar_one()


@lru_cache(maxsize=8)
def load_model(store: Store, model_id: str) -> Model:
    """Load a stored model. Each process caches the models that it used last."""
    return unpack_model(packed_model(store, model_id))


def packed_model(store: Store, model_id: str) -> bytes:
    """Return a model as it is stored."""
    with store.reading() as connection:
        content = connection.scalar(select(models.c.content).where(models.c.id == model_id))
    if content is None:
        raise _unknown(model_id)
    return bytes(content)


def _insertion(
    store: Store,
    model_id: str,
    model: Model,
    content: bytes,
    pin: DataPin | None,
    options: dict[str, Any],
) -> Executable:
    description = {
        "kind": model.kind,
        "data": pin and pin.model_dump(),
        "n_states": model.n_states,
        "edges_ms": None if model.edges_ms is None else model.edges_ms.tolist(),
        "step_seconds": model.step_seconds,
        "options": options,
        "warnings": list(model.warnings),
        "notices": to_plain(model.notices),
        "windchain_version": windchain.__version__,
    }
    row = {"id": model_id, "site": pin and pin.site, "description": description, "content": content}
    statement = store.upsert(models).values(created_at=NOW, data_version=pin and pin.version, **row)
    return statement.on_conflict_do_nothing()


def _stored(row: Any) -> StoredModel:
    described = dict(row.description)
    if "notices" not in described:  # Releases 0.1 and 0.2 stored only the texts.
        described["notices"] = [Notice.from_text(text) for text in described["warnings"]]
    return StoredModel(id=row.id, site=row.site, created_at=row.created_at, **described)


def _unknown(model_id: str) -> NotFoundError:
    return NotFoundError(
        f"There is no stored model {model_id[:60]!r}. Choose one from the list of models, or "
        "give `site` and a kind of model to fit, such as indexed.",
        "model",
    )
