"""Apply to one series all that its file and its data model state about it."""

from collections.abc import Sequence
from dataclasses import replace

from windchain._core.arrays import FloatArray
from windchain._core.wording import clipped
from windchain.io.channels import GroupCells, SensorValues
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.sensors import Sensor
from windchain.io.data_model import DescribedTable
from windchain.io.stated.availability import PoorValues, gauges_of, poor_rows
from windchain.io.stated.calibration import Corrected
from windchain.io.stated.elevation import column_elevation, elevation_columns, preamble_elevations
from windchain.io.stated.unrecognised import report_unrecognised
from windchain.io.stated.unused import warn_of, warn_of_unused
from windchain.io.table import Cells
from windchain.records.dataset import Dataset
from windchain.records.grid import Log

_ALIKE_M, _MOST_CODES = 100, 10


class StatedFacts:
    """The columns and the model that qualify a file's sensors. `needed` must be loaded."""

    def __init__(
        self, annotated: DescribedTable, columns: Sequence[FileColumn], sensors: Sequence[Sensor]
    ) -> None:
        read = {at for sensor in sensors for at in sensor.column.indices}
        self.sensors = sensors
        self.unread = [column for column in columns if read.isdisjoint(column.indices)]
        self.gauges = gauges_of(annotated.table, self.unread)
        self.elevations = elevation_columns(annotated.table, self.unread)
        self.corrections, self.model_elevation_m = annotated.corrections, annotated.elevation_m
        qualifying = [*self.elevations, *(gauge.column for gauge in self.gauges)]
        self.needed = [column.indices[0] for column in qualifying]
        self.unmatched = [g for g in self.gauges if not any(map(g.rates, sensors))]

    def good_share(self, speed: FileColumn, cells: Cells) -> float:
        """Return the share of rows in which a speed is not rated as poor."""
        marks = [poor_rows(g, cells) for g in self.gauges if g.rates(Sensor(speed, "speed"))]
        return 1 - max((float(poor.mean()) for poor in marks if poor is not None), default=0)


class SeriesFacts:
    """Corrects the sensors of one series, and then reports what was and was not used."""

    def __init__(self, facts: StatedFacts) -> None:
        self._facts = facts
        self._poor, self._corrected = PoorValues(facts.gauges), Corrected(facts.corrections)

    def applied(
        self, measured: SensorValues, group: GroupCells, readings: FloatArray
    ) -> SensorValues:
        """Correct a sensor's values, and exclude the poor ones."""
        name = group.table.names[measured.sensor.column.indices[0]]
        return self._poor.without(self._corrected.values(measured, name, readings), group.cells)

    def completed(self, dataset: Dataset, group: GroupCells, whole: bool, log: Log) -> Dataset:
        """Add the elevation and the notices. If not `whole`, one speed alone was asked for."""
        self._corrected.report(log)
        self._poor.report(log)
        self._warn_of_gauges(group, whole, log)
        dataset = replace(dataset, elevation_m=self._elevation(dataset, group, log))
        if whole:
            facts = self._facts
            rest = warn_of_unused(group.table, facts.unread, dataset, log)
            rest = [column for column in rest if column.indices[0] not in facts.needed]
            report_unrecognised(group.table, rest, facts.sensors, log)
        return dataset

    def _warn_of_gauges(self, group: GroupCells, whole: bool, log: Log) -> None:
        # A count of unknown scale is a cup's pulses, and small codes of quality are flags.
        unused = [
            gauge
            for gauge in self._poor.unclear
            if gauge.kind != "count" and _varies_widely(group.cells, gauge.column)
        ]
        if whole:
            marks = [(gauge, poor_rows(gauge, group.cells)) for gauge in self._facts.unmatched]
            unused += [
                g for g, poor in marks if g.kind != "count" and poor is not None and poor.any()
            ]
        advice = "Give it in percent, under a name such as 80m Data Availability (%)."
        names = [gauge.column.name for gauge in unused]
        warn_of(names, "an availability or a quality", advice, log)

    def _elevation(self, dataset: Dataset, group: GroupCells, log: Log) -> float | None:
        heights = {channel.height_m for channel in dataset.channels}
        stated = [(self._facts.model_elevation_m, "the data model")]
        stated += [(metres, "the file") for metres in preamble_elevations(group.table, heights)]
        stated += [
            (column_elevation(column, group.cells, heights), f"the column {clipped(column.name)}")
            for column in self._facts.elevations
        ]
        if not (found := [(metres, place) for metres, place in stated if metres is not None]):
            return None
        (elevation_m, place), *others = found
        log.assumptions.append(f"The site's elevation is {elevation_m:,g} m, as {place} states.")
        differing = [f"{m:,g} m in {p}" for m, p in others if abs(m - elevation_m) > _ALIKE_M]
        warn_of(differing, "another elevation", "Remove the one that is wrong.", log)
        return elevation_m


def _varies_widely(cells: Cells, column: FileColumn) -> bool:
    return len(cells.columns[column.indices[0]].unique()) > _MOST_CODES
