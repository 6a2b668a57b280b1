"""List the steps at which each turbine was down or derated."""

from collections.abc import Iterator

from windchain._core.arrays import BoolArray
from windchain.operating.losses.doubts import LONGEST_STEP_SECONDS
from windchain.operating.losses.ratings import ratings_of
from windchain.operating.losses.states import classify
from windchain.operating.losses.summary import USUAL_CUT_OUT_MS
from windchain.records.dataset import Dataset
from windchain.records.production import SUFFIXES, ProductionRecord


def state_findings(dataset: Dataset) -> Iterator[tuple[str, str, BoolArray]]:
    """Yield a power channel's name, a state and its steps, as `find_losses` does by default."""
    record = ProductionRecord._of(dataset)
    if not record.turbines or record.monthly or record.step_seconds > LONGEST_STEP_SECONDS:
        return
    found = classify(record, ratings_of(record, None, None)[0], 1.0, USUAL_CUT_OUT_MS)
    for turbine, states in zip(record.turbines, found, strict=True):
        if len(record.turbines) > 1 or states.curve is not None:
            yield turbine.name + SUFFIXES["power"], "down", states.down
            yield turbine.name + SUFFIXES["power"], "derated", states.derated
