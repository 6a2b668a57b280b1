"""The files that are given beside a record: its data model and its exclusion list."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from windchain._core.errors import InputError
from windchain.io.containers.archives import parts_of
from windchain.io.containers.structured import parsed_json
from windchain.io.data_model import Mounting, described_by
from windchain.io.exclusions import read_periods
from windchain.io.options import ReadOptions, Source
from windchain.io.table import Table
from windchain.io.text.decoding import decoded
from windchain.records.grid import Log
from windchain.records.limits import ReadLimits


def with_side_files(table: Table, options: ReadOptions, limits: ReadLimits, log: Log) -> Mounting:
    """The table as its data model describes it, with all the periods to leave out."""
    mounting = Mounting(table, {}, [])
    if options.data_model is not None:
        with _blaming("data_model"):
            model = parsed_json(_text(options.data_model, limits), limits)
        mounting = described_by(table, model, log)
    if options.exclude is not None:
        with _blaming("exclude"):
            periods = read_periods(_text(options.exclude, limits), options.dayfirst)
        mounting = replace(mounting, periods=mounting.periods + periods)
    return mounting


def _text(source: Source, limits: ReadLimits) -> bytes:
    return decoded(parts_of(source, limits)[0].content)


@contextmanager
def _blaming(option: str) -> Iterator[None]:
    """Make a refusal speak of the option's file, and not of the record's."""
    try:
        yield
    except InputError as error:
        rest = str(error).removeprefix("The file")
        error.args = (f"What is given as `{option}`{': ' if rest == str(error) else ''}{rest}",)
        error.field = option if error.field == "file" else error.field
        raise
