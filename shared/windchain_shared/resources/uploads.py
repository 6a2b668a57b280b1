"""Adding a file's data to sites. Each upload that changes a site's record makes a new version."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import IO

from windchain import Dataset, InputError, Notice
from windchain._core import LimitError, counted
from windchain.io import (
    ChoiceError,
    PriceReading,
    PricesNotWindError,
    ProductionReading,
    Reading,
    ReadOptions,
    asks_for_prices,
    asks_for_production,
    conditions,
    excluded_values,
    read_either,
    read_farm,
    read_market,
    read_records,
    read_site,
    without_periods,
)
from windchain.records import (
    PRICES,
    PRODUCTION,
    WIND,
    ConflictError as MergeConflictError,
    DataSummary,
    Merged,
    Record,
    lone_speed,
    measured_steps,
    merge,
    summarize,
    summarize_channels,
)
from windchain_shared.db.store import Store
from windchain_shared.documents import checked_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.resources.drafts import Approve, Draft, commit, height_follows
from windchain_shared.resources.prices import price_version
from windchain_shared.resources.production import first_version, next_version
from windchain_shared.resources.readings import Memory, read_memory
from windchain_shared.resources.recalling import OF_THE_FILE, AnyReading, Read, Recalled, recall
from windchain_shared.resources.record_checks import pack_outline
from windchain_shared.resources.sites import Site, get_site, list_sites, pin_data
from windchain_shared.resources.versions import prepare_version, read_version

_CHOICES = ("column", "where")
_MOST_MEMORIES_TRIED = 4


@dataclass(frozen=True, kw_only=True)
class Upload(DataSummary):
    """What was read from the file, and how it changed the site's `record`.

    `remembered` names the options that the site supplied from its earlier files.
    """

    site: str
    version: int
    changed: bool
    added: int
    replaced: int
    record: DataSummary
    remembered: tuple[str, ...] = ()


def add_data(
    store: Store,
    site: str,
    file: IO[bytes],
    options: ReadOptions,
    overwrite: bool = False,
    one_off: bool = False,
    approve: Approve | None = None,
) -> Upload:
    """Add a file's record to a site, and create the site if it is new."""
    recalled = read_for_site(store, checked_name(site, "site"), file, options, overwrite, one_off)
    return _add(store, {site: recalled}, overwrite, approve)[0]


def read_for_site(
    store: Store,
    site: str,
    file: IO[bytes],
    options: ReadOptions,
    overwrite: bool = False,
    one_off: bool = False,
    ask: bool = False,
) -> Recalled:
    """Read a file as the site remembers. The layout of a `one_off` file is its own.

    A site's first file decides its kind: wind, production or prices. `ask` is for `read_either`.
    """
    known, limits = _existing(store, site), store.settings.read_limits
    if data := known.data if known else None:
        options = replace(options, site_step_seconds=data.step_seconds)
        if asks_for_prices(options):
            _check_kind(site, data, PRICES)
        elif options.production is not None or asks_for_production(options):
            _check_kind(site, data, PRODUCTION if asks_for_production(options) else WIND)

    def read(options: ReadOptions) -> AnyReading:
        file.seek(0)
        if data is None:
            return read_either(file, options, limits, ask)
        if data.prices is not None:
            return read_market(file, options, limits)
        if data.production is None:
            try:
                return read_site(file, options, limits)
            except PricesNotWindError:
                _check_kind(site, data, PRICES)
        units = {} if one_off else {one.name: one.file_unit for one in data.channels}
        return read_farm(file, options, limits, units)

    memory = read_memory(store, site) if known else Memory()
    return _recall(store, known, memory, read, options, overwrite, one_off)


def _check_kind(site: str, data: DataSummary, given: str) -> None:
    if data.holds != given:
        message = f"Site {site!r} holds {data.holds}, and cannot take {given}. Name another site."
        raise ConflictError(message, "site")


def add_sites(
    store: Store,
    file: IO[bytes],
    options: ReadOptions,
    overwrite: bool = False,
    prefix: str = "",
    one_off: bool = False,
) -> list[Upload]:
    """Add each turbine of a wide or long file to a site of that name. If one fails, all do."""
    if asks_for_production(options):
        raise InputError("A farm's production goes to one site. Upload it there.", "production")
    if options.prices:
        raise InputError("A market's prices go to one site. Upload them there.", "prices")

    @cache
    def read_all(options: ReadOptions) -> dict[str, Reading]:
        file.seek(0)
        return _by_site(store, read_records(file, options, store.settings.read_limits), prefix)

    def read(name: str, options: ReadOptions) -> Reading:
        if name not in (found := read_all(options)):
            raise ChoiceError(f"Read as site {name!r} remembers, the file has no such turbine.")
        return found[name]

    where = "&".join(map("=".join, conditions(options.where).items()))
    options = replace(options, where=where or None)
    known = {site.name: site for site in list_sites(store) if site.name.startswith(prefix)}
    names = _turbines(store, read_all, options, {} if one_off else known)
    memories = {name: read_memory(store, name) for name in names}
    # A column or a condition that only one site remembers picked that turbine out of the file.
    sharing = Counter((c, memory.options.get(c)) for memory in memories.values() for c in _CHOICES)
    recalled = {}
    for name, memory in memories.items():
        own = [c for c in _CHOICES if sharing[c, memory.options.get(c)] == 1]
        arguments = (partial(read, name), options, overwrite, one_off)
        recalled[name] = _recall(store, known.get(name), memory.without(own), *arguments)
    read_all.cache_clear()
    return _add(store, recalled, overwrite)


def _by_site(store: Store, readings: dict[str, Reading], prefix: str) -> dict[str, Reading]:
    store.settings.check_limit("max_members", len(readings), "The number of sites", "file")
    named = {
        checked_name(prefix + " ".join(name.replace("/", "-").split()), "prefix"): reading
        for name, reading in readings.items()
    }
    if len(named) < len(readings):
        raise InputError("Two of the file's turbines would get the same name. Rename one.", "file")
    return named


def _turbines(
    store: Store,
    read_all: Callable[[ReadOptions], dict[str, Reading]],
    options: ReadOptions,
    known: dict[str, Site],
) -> list[str]:
    """Name a file's sites. Even that may take options that only those sites remember."""
    refusal, names = None, []
    try:
        names = list(read_all(options))
    except LimitError:
        raise
    except InputError as error:
        refusal = error
    alike: dict[str, list[str]] = {}
    for site in sorted(known.values(), key=lambda site: site.created_at, reverse=True):
        kept = site.reading.model_dump(include=set(OF_THE_FILE), exclude_defaults=True)
        if (
            (refusal.field in kept)
            if refusal
            else ("where" in kept and known.keys().isdisjoint(names))
        ):
            alike.setdefault(repr(kept), []).append(site.name)
    for group in sorted(alike.values(), key=len, reverse=True)[:_MOST_MEMORIES_TRIED]:
        if len(group) == 1 and not refusal:
            break
        memory = read_memory(store, group[0]).without(_CHOICES if len(group) == 1 else ())
        unsaid = {n: value for n, value in memory.options.items() if getattr(options, n) is None}
        with suppress(InputError):
            found = read_all(replace(options, **unsaid))
            if not found.keys().isdisjoint(group):
                return list(found)
    if refusal:
        raise refusal
    return names


def _recall(
    store: Store,
    site: Site | None,
    memory: Memory,
    read: Read,
    options: ReadOptions,
    overwrite: bool,
    one_off: bool,
) -> Recalled:
    apart, limits = (*OF_THE_FILE, "timezone") if one_off else (), store.settings.read_limits
    zone = memory.options.get("timezone", site.timezone if site else None)
    found = recall(read, options, memory.without(apart), limits, overwrite=overwrite, timezone=zone)
    return replace(found, learned=found.learned.without(apart))


def _add(
    store: Store, files: dict[str, Recalled], overwrite: bool, approve: Approve | None = None
) -> list[Upload]:
    # Merging is too slow to do under a lock. If another upload commits first, merge again.
    while True:
        with suppress(NotFoundError):
            made = [_draft(store, site, recalled, overwrite) for site, recalled in files.items()]
            if approve:
                for draft, upload in made:
                    approve(draft, upload.notices)
            if commit(store, [draft for draft, _ in made]):
                return [upload for _, upload in made]


def _draft(store: Store, name: str, recalled: Recalled, overwrite: bool) -> tuple[Draft, Upload]:
    site, base, old, reading = _existing(store, name), None, None, recalled.reading
    if site is not None and site.data is not None:
        _check_kind(name, site.data, reading.summary.holds)
    if isinstance(reading, ProductionReading | PriceReading):
        return _draft_without_wind(store, name, site, recalled, overwrite)
    new, before = reading.dataset, read_memory(store, name)
    kept = before.without(recalled.forgotten)
    memory, left_out = kept.updated(recalled.learned), 0
    merged = Merged(new, measured_steps(new), 0)
    if site is not None and site.data is not None:
        base = pin_data(store, name)
        old = read_version(store, base)
        mark = partial(
            without_periods,
            periods=kept.periods,
            site=name,
            labels=conditions(reading.summary.where).values(),
            absent=[channel.name for channel in old.channels],
            timezone=base.timezone,
            averaged="step" in memory.options,
        )

        def exclude(dataset: Dataset) -> Dataset:
            nonlocal left_out
            marked = mark(dataset)
            left_out += excluded_values(marked) - excluded_values(dataset)
            return marked

        try:
            merged = merge(old, new, overwrite, store.settings.read_limits, exclude)
        except MergeConflictError as error:
            raise ConflictError(f"Site {name!r}: {error}", error.field) from error
    known = site.data if site else None
    record = merged.dataset.to_record() if merged.changed else None
    whole = site_summary(merged.dataset, record, reading, old is None) if record else known
    assert whole is not None
    moves = height_follows(site, old, merged.dataset)
    alone = lone_speed(reading.dataset) and lone_speed(merged.dataset)
    stated = reading.height_m if alone else whole.height_m
    notices = [*reading.summary.notices, *merged.notices, *_unit_notices(old, before, recalled)]
    notices += before.periods_lost(memory)
    if left_out:
        message = f"Left out {counted(left_out, 'value')} in periods that the site remembers."
        notices.append(Notice("exclusions_remembered", "note", message, field="exclude"))
    if not moves:
        notices += _height_notices(site, stated)
    upload = Upload(
        **vars(reading.summary._with_notices(notices)),
        site=name,
        version=(base.version if base else 0) + merged.changed,
        changed=merged.changed,
        added=merged.added,
        replaced=merged.replaced,
        record=whole,
        remembered=recalled.used + ("exclude",) * bool(left_out),
    )
    draft = Draft(name, base, None if memory.same_as(before) else memory)
    if record is None:
        return draft, upload
    version = prepare_version(store, name, old, merged.dataset, record, whole)
    return Draft(
        name, base, draft.memory, version, pack_outline(record), whole.height_m, moves
    ), upload


def _draft_without_wind(
    store: Store, name: str, site: Site | None, recalled: Recalled, overwrite: bool
) -> tuple[Draft, Upload]:
    reading, before = recalled.reading, read_memory(store, name)
    base = pin_data(store, name) if site and site.data else None
    if isinstance(reading, PriceReading):
        change = price_version(store, name, base, reading, overwrite)
    elif base:
        change = next_version(store, base, reading.dataset, overwrite)
    else:
        change = first_version(store, name, reading.dataset, reading.summary)
    merged, memory = change.merged, before.updated(recalled.learned)
    upload = Upload(
        **vars(reading.summary._with_notices((*reading.summary.notices, *merged.notices))),
        site=name,
        version=(base.version if base else 0) + merged.changed,
        changed=merged.changed,
        added=merged.added,
        replaced=merged.replaced,
        record=change.summary,
        remembered=recalled.used,
    )
    return Draft(name, base, None if memory.same_as(before) else memory, change.version), upload


def _unit_notices(old: Dataset | None, before: Memory, recalled: Recalled) -> list[Notice]:
    """Warn of a unit that is first given for a later file: the earlier ones may have needed it."""
    learned, unit = recalled.learned, recalled.learned.options.get("unit", "m/s")
    if old is None or "unit" in {*before.options, *learned.inferred} or unit == "m/s":
        return []
    if any(speed.unit != "m/s" for speed in old.measuring("speed")):
        return []
    message = f"The site's earlier files were read in m/s, and this one in {unit}."
    advice = f"If they were in {unit} too, upload them again with `replace`."
    return [Notice("reading_departs", "warning", message, advice, "unit")]


def site_summary(dataset: Dataset, record: Record, reading: Reading, first: bool) -> DataSummary:
    """Summarize a site's data. For its `first` file, also say how the file was read."""
    read = reading.summary
    if first and lone_speed(dataset):
        return read
    whole = replace(summarize(record), channels=summarize_channels(dataset))
    if first:
        how = ("unit", "format", "where", "dropped", "assumptions")
        whole = replace(whole, **{name: getattr(read, name) for name in how})
    if lone_speed(dataset) and lone_speed(reading.dataset):
        return replace(whole, column=read.column, height_m=read.height_m)
    return replace(whole, column=dataset.speed, height_m=record.height_m)


def _height_notices(site: Site | None, height_m: float | None) -> list[Notice]:
    if site is None or site.height_m is None or height_m in (None, site.height_m):
        return []
    return [
        Notice(
            "file_height_differs",
            "warning",
            f"The file's speeds are at {height_m:g} m, but the site's measurement height is "
            f"{site.height_m:g} m. The site's height was not changed.",
            "Correct the site's `height_m`, or make a separate site for each height.",
            "height_m",
        )
    ]


def _existing(store: Store, name: str) -> Site | None:
    try:
        return get_site(store, name)
    except NotFoundError:
        return None
