"""Adding newly read data to a site's record."""

from dataclasses import dataclass
from dataclasses import replace as changed

import numpy as np

from windchain._core.errors import InputError
from windchain._core.wording import counted, duration
from windchain.records.grid import SAME_MS, Log, to_grid
from windchain.records.limits import DEFAULT_LIMITS, ReadLimits
from windchain.records.record import Record
from windchain.records.steps import SECOND, tolerance
from windchain.records.zones import localized


class ConflictError(InputError):
    """New data contradicts the record that it is added to."""


@dataclass(frozen=True)
class Merged:
    """The record after an upload. If nothing `changed`, it is the old record itself."""

    record: Record
    added: int
    replaced: int
    warnings: tuple[str, ...] = ()

    @property
    def changed(self) -> bool:
        """Whether the record needs a new version."""
        return bool(self.added or self.replaced)


def merge(
    old: Record, new: Record, replace: bool = False, limits: ReadLimits = DEFAULT_LIMITS
) -> Merged:
    """`old` with the values of `new`. A gap in `new` never erases a value.

    With `replace`, new values win where the two disagree, and data on another grid takes the
    place of the whole record.
    """
    notes: list[str] = []
    base, new = _on_one_clock(old, new, limits, notes)
    offset = (new.stamp(0) - base.stamp(0)).total_seconds()
    if misfit := _misfit(base, new, offset):
        if new.valid.sum() == 1:
            raise ConflictError(f"{misfit} Correct the value's stamp.", "file")
        if not replace:
            way_out = (
                "Put it in a site of another name, or give `replace` to discard this one's record."
            )
            raise ConflictError(f"{misfit} {way_out}", "replace")
        note = f"{misfit} It has replaced the whole record."
        return Merged(new, int(new.valid.sum()), int(old.valid.sum()), (note,))

    shift = round(offset / base.step_seconds)
    begin, end = min(shift, 0), max(len(base), shift + len(new))
    limits.check_grid(end - begin, base.step_seconds)
    limits.check_gap(max(shift - len(base), -shift - len(new)) * base.step_seconds)
    speeds = np.full(end - begin, np.nan)
    speeds[-begin : len(base) - begin] = base.speeds_ms
    overlap = speeds[shift - begin : shift - begin + len(new)]
    differs, fresh = np.abs(overlap - new.speeds_ms) > SAME_MS, np.isnan(overlap) & new.valid
    if differs.any():
        at, stamps = int(differs.argmax()), counted(int(differs.sum()), "stamp")
        found = (
            f"The new data disagrees with the site's record at {stamps} where they overlap; at "
            f"{new.stamp(at)} it has {new.speeds_ms[at]:g} m/s for {overlap[at]:g}."
        )
        if not replace:
            way_out = "Check the column, unit and timezone, or give `replace` to overwrite them."
            raise ConflictError(" ".join([found, *notes, way_out]), "replace")
        notes.append(f"{found} The new values were taken.")
    elif not fresh.any():
        return Merged(old, 0, 0, ("The site already holds all of this data; nothing changed.",))
    np.copyto(overlap, new.speeds_ms, where=differs | fresh)
    record = changed(
        base,
        speeds_ms=speeds,
        first=base.stamp(begin).to_pydatetime(),
        warnings=tuple(dict.fromkeys(base.warnings + new.warnings)),
        trailing_gap=max(len(base) + base.trailing_gap, shift + len(new) + new.trailing_gap) - end,
    )
    return Merged(record, int(fresh.sum()), int(differs.sum()), tuple(notes))


def _misfit(old: Record, new: Record, offset_seconds: float) -> str | None:
    """Why the two records cannot share a grid, if they cannot."""
    step = old.step_seconds
    if new.step_seconds != step:
        return (
            f"The new data has a step of {duration(new.step_seconds)}, but the site's record has "
            f"{duration(step)}."
        )
    shift = abs(offset_seconds - round(offset_seconds / step) * step)
    if shift * SECOND > tolerance(step * SECOND):
        return f"The new data's stamps lie {duration(shift)} off the grid of the site's record."
    return None


def _on_one_clock(
    old: Record, new: Record, limits: ReadLimits, notes: list[str]
) -> tuple[Record, Record]:
    """Both records with a zone, if either has one: stamps without are read in the other's."""
    zone = old.timezone or new.timezone
    if zone is None or (old.timezone and new.timezone):
        return old, new
    bare, whose = (new, "new data") if old.timezone else (old, "site's earlier record")
    stamps, warnings = localized(bare.stamps()[bare.valid], zone)
    log = Log(warnings=warnings)
    grid = to_grid(stamps, bare.speeds_ms[bare.valid], limits, log, lone_seconds=bare.step_seconds)
    zoned = Record.on(grid, bare.warnings)
    notes += [f"The {whose} states no time zone; it was taken to be in {zone}.", *log.warnings]
    zoned = changed(zoned, trailing_gap=bare.trailing_gap)
    return (old, zoned) if old.timezone else (zoned, new)
