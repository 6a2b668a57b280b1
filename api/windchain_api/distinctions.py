"""Choose the inputs that tell each job of a list from the others of its kind."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from pydantic import Field

from windchain_api.input_words import input_label, input_text, is_default
from windchain_shared.documents import Answer
from windchain_shared.queue.briefs import Brief
from windchain_shared.queue.job_inputs import Entry, Path

_MAIN = (
    *("turbine", "layout", "members", "model", "models", "memories", "hub_height_m"),
    *("horizon", "steps", "prices", "losses"),
)
_LAST_RESORT = ("release", "seed")
_OF_THE_SITE = ("site", "name", "edges_ms", "height_m", "curves")
"""These follow from what a row already shows, so they appear only if nothing else differs."""
_USUAL, _MOST = 3, 4

_Inputs = dict[Path, Entry]


class NamedValue(Answer):
    """An input in words."""

    label: str = Field(description="Its label in the forms, with the unit.")
    value: str


def distinctions(briefs: Sequence[Brief]) -> list[list[NamedValue]]:
    """Return the inputs to show for each of these jobs, which have one kind, newest first."""
    jobs = [{entry.path: entry for entry in brief.inputs} for brief in briefs]
    paths = sorted(dict.fromkeys(path for job in jobs for path in job), key=_rank)
    varying = [
        path
        for path in paths
        if path[-1] not in (*_OF_THE_SITE, *_LAST_RESORT)
        and len({_content(job, path)[0] for job in jobs}) > 1
    ]
    by_subject = defaultdict(list)
    for at, brief in enumerate(briefs):
        by_subject[brief.subject].append(at)
    shown: dict[int, list[NamedValue]] = {}
    for group in by_subject.values():
        rivals = [jobs[at] for at in group]
        variants = _variants(rivals)
        for at, job, chosen in zip(group, rivals, _separating(rivals, paths), strict=True):
            more = [path for path in varying if path in job and path not in chosen]
            chosen += more[: max(_USUAL - len(chosen), 0)]
            if all(path[0] in _LAST_RESORT or path not in job for path in chosen):
                chosen += _main(job, paths)[: max(_USUAL - len(chosen), 1)]
            listed = dict.fromkeys(_nearest(job, path) for path in sorted(chosen, key=paths.index))
            shown[at] = [_named(job, path, variants) for path in listed]
    return [shown[at] for at in range(len(jobs))]


def _separating(jobs: list[_Inputs], paths: list[Path]) -> list[list[Path]]:
    """Split the jobs by one input after another, and note for each the inputs that split it off."""
    splits: list[dict[Path, bool]] = [{} for _ in jobs]
    groups = [list(range(len(jobs)))]
    for path in paths:
        divided = []
        for group in groups:
            parts = defaultdict(list)
            for at in group:
                parts[_content(jobs[at], path)].append(at)
            largest = max(reversed(parts.values()), key=len)
            for part in parts.values() if len(parts) > 1 else ():
                for at in part:
                    splits[at][path] = part is largest
            divided += [part for part in parts.values() if len(part) > 1]
        groups = divided
    chosen = []
    for job, split in zip(jobs, splits, strict=True):
        # What most jobs share can be left out: the others show that they differ from it.
        unusual = [path for path, usual in split.items() if not usual]
        given = [path for path, usual in split.items() if usual and path in job]
        chosen.append(unusual + given[: max(_MOST - len(unusual), 0)] or list(split)[:1])
    return chosen


def _rank(path: Path) -> tuple[int, int]:
    if path[0] in _LAST_RESORT:
        return 3, _LAST_RESORT.index(path[0])
    if path[-1] in _OF_THE_SITE:
        return 2, 0
    if path[0] == "members" and len(path) > 1:
        return 1, 1
    return (0, _MAIN.index(path[0])) if path[0] in _MAIN else (1, 0)


def _content(job: _Inputs, path: Path) -> tuple[Any, str]:
    """Return what is compared. A default counts as missing, as an earlier release left it out."""
    entry = job.get(path)
    if entry is None or is_default(path, entry.value):
        return None, ""
    return (repr(entry.value) if isinstance(entry.value, list) else entry.value), entry.digest


def _main(job: _Inputs, paths: list[Path]) -> list[Path]:
    main = [p for p in paths if p in job and p[0] in _MAIN and (len(p) == 1 or p[-1] == "kind")]
    return main or [path for path in job if path == ("data",)]


def _variants(jobs: list[_Inputs]) -> dict[Entry, int]:
    """Number the large inputs that differ although their summaries are alike, oldest first."""
    large = dict.fromkeys(e for job in reversed(jobs) for e in job.values() if e.digest)
    counts, numbers = Counter[tuple[Path, str]](), {}
    for entry in large:
        counts[entry.path, entry.value] += 1
        numbers[entry] = counts[entry.path, entry.value]
    return {entry: n for entry, n in numbers.items() if counts[entry.path, entry.value] > 1}


def _nearest(job: _Inputs, path: Path) -> Path:
    """Return the path under which a job holds an input, which may be as a whole or in parts."""
    places = [path, path[2:]] if path[0] == "members" and len(path) > 2 else [path]
    wholes = (place[:end] for place in places for end in range(len(place), 0, -1))
    parts = (own for own in job if own[: len(path)] == path)
    return next((one for one in (*wholes, *parts) if one in job and one != ("members",)), path)


def _named(job: _Inputs, path: Path, variants: dict[Entry, int]) -> NamedValue:
    entry = job.get(path, Entry(path, None))
    text = input_text(path, entry.value)
    if entry.digest and entry in variants:
        text += f" (variant {variants[entry]})"
    return NamedValue(label=input_label(path), value=text)
