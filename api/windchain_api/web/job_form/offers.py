"""What a form offers to choose from: the sites, turbines and models that its job accepts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from windchain import InputError
from windchain._core import clipped, counted
from windchain.models import KINDS
from windchain.records import WIND, DataSummary
from windchain.reports import choice_name, date, headline_text, kind_name
from windchain_api.web.fields import as_typed
from windchain_api.web.job_form.controls import OBJECT, Choice, Control, Ticks
from windchain_api.web.job_form.groups import Group
from windchain_api.web.job_form.rows import Rows
from windchain_api.web.job_form.texts import Texts, from_json, given
from windchain_api.web.labels import kind_title, subject_of
from windchain_api.web.turbines import makers_first
from windchain_shared.db.store import Store
from windchain_shared.queue.jobs import Job
from windchain_shared.queue.selection import Selection, list_jobs
from windchain_shared.resources import models, sites, turbines
from windchain_shared.resources.models import StoredModel

Options = dict[str, str]

_MODELS_OFFERED = 200
_SHORTEST_REFERENCE_DAYS = 89
"""A reference must extend another site by 30 days, beyond 60 shared ones."""
_LONG_TERM_DAYS = 1000
_NOT_AVAILABLE = " (not available)"


class Offers:
    """The lists of one page. A control's `offer` names one of them."""

    def __init__(self, store: Store) -> None:
        self._store = store

    @cached_property
    def sites(self) -> dict[str, DataSummary]:
        """Every site that has data."""
        return {site.name: site.data for site in sites.list_sites(self._store) if site.data}

    @cached_property
    def winds(self) -> Options:
        return {name: name for name, data in self.sites.items() if data.holds == WIND}

    @cached_property
    def operating(self) -> Options:
        return {name: name for name, data in self.sites.items() if data.production}

    @cached_property
    def members(self) -> Options:
        return self.winds | {name: f"{name} (operating)" for name in self.operating}

    @cached_property
    def prices(self) -> Options:
        return {
            name: name
            for name, data in self.sites.items()
            if any(one.quantity == "price" for one in data.channels)
        }

    @cached_property
    def references(self) -> Options:
        found = {}
        for name in self.winds:
            first, last = self.sites[name].first, self.sites[name].last
            years = f"{first.year}" + f" to {last.year}" * (last.year > first.year)
            short = ", too short for the long term" * ((last - first).days < _LONG_TERM_DAYS)
            if (last - first).days >= _SHORTEST_REFERENCE_DAYS:
                found[name] = f"{name} ({years}{short})"
        return found

    @cached_property
    def turbines(self) -> Options:
        found = {}
        for one in makers_first(turbines.list_turbines(self._store)):
            hub = f", hub {one.hub_height_m:,g} m" if one.hub_height_m else ""
            found[one.name] = f"{one.name} ({one.rated_kw:,g} kW{hub})"
        return found

    @cached_property
    def models(self) -> Options:
        return {one.id: _model_words(one) for one in self._models}

    @cached_property
    def indexed(self) -> Options:
        return {one.id: _model_words(one) for one in self._models if one.kind == "indexed"}

    @cached_property
    def entrants(self) -> Options:
        fitted = {one.id: _model_words(one) for one in self._models if one.site}
        return {kind: kind_name(kind) for kind in KINDS} | fitted

    @cached_property
    def budgets(self) -> Options:
        chosen = (Selection(status="succeeded", kind=kind) for kind in ("farm", "assess"))
        found = [job for one in chosen for job in list_jobs(self._store, one).items]
        newest_first = sorted(found, key=lambda job: job.created_at, reverse=True)
        return {job.id: _job_words(job) for job in newest_first}

    @cached_property
    def _models(self) -> list[StoredModel]:
        return models.list_models(self._store, limit=_MODELS_OFFERED).items

    def options(self, control: Control, chosen: list[str]) -> Options:
        """Return a control's options. Whatever is `chosen` is among them, so that it is shown."""
        usual: Options = {one: choice_name(one) for one in control.field.choices}
        if control.offer:
            usual = getattr(self, control.offer)
        return {
            one: self._words(control, one) for one in chosen if one and one not in usual
        } | usual

    def missing(self, group: Group, texts: Texts) -> Iterator[str]:
        """Yield a sentence for each chosen site, turbine or model that this service lacks."""
        for control in group.controls.values():
            if isinstance(control, Rows):
                for row in control.filled(texts).values():
                    yield from self.missing(control.row, row)
            elif control.offer and isinstance(control, Choice | Ticks):
                for name, words in self.options(control, given(texts, control.name)).items():
                    if words == name + _NOT_AVAILABLE:
                        yield f"{control.field.label}: {clipped(name)!r} is not available here."
            elif control.offer == "prices":  # It is a site's name, or else one price.
                site = control.read(texts)
                if isinstance(site, str) and site not in self.prices:
                    yield f"{control.field.label}: {clipped(site)!r} is not available here."

    def _words(self, control: Control, text: str) -> str:
        """Describe a chosen value that the list does not have."""
        with suppress(InputError):
            if text.startswith(OBJECT):
                value = from_json(text[1:], control.name)
                if control.offer == "turbines":
                    return f"The job's own curve {value.get('name') or ''}".strip()
                return kept_words("", text[1:])
            if control.offer == "turbines" and turbines.find_curve(self._store, text):
                return text
            if control.offer in ("models", "entrants"):
                return _model_words(models.get_model(self._store, text))
        is_usable = control.offer == "references" and text in self.winds
        return text if is_usable or not control.offer else text + _NOT_AVAILABLE


def _model_words(model: StoredModel) -> str:
    states = counted(model.n_states, "state")
    memory = f", memory {model.options['memory']}" if "memory" in model.options else ""
    about = f"{kind_name(model.kind)}, {states}{memory}, {date(model.created_at)}"
    return f"{model.site or 'Your kernel'}: {about} ({model.id[:8]})"


def _job_words(job: Job) -> str:
    figures = [f"{one.label} {headline_text(one.value, one.unit)}" for one in job.headlines[:1]]
    about = ", ".join([kind_title(job.kind), *figures, date(job.created_at)])
    return f"{subject_of(job.spec)}: {about}"


def kept_words(name: str, text: str) -> str:
    """Describe a kept value in a line."""
    try:
        value = from_json(text, name)
        if name.endswith("logo"):
            return "a picture"
        pairs = as_typed({name: value} if name else value)
        words = "; ".join(
            f"{key.removeprefix(name).lstrip('.')} {one}".strip() for key, one in pairs
        )
    except (InputError, AttributeError, KeyError, TypeError):  # A job's file may hold anything.
        words = text
    return words if len(words) <= 300 else f"{words[:300]}\N{HORIZONTAL ELLIPSIS}"
