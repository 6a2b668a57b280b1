"""The calibration parameters: directions in which a fitted process may be changed.

A setting holds how far it is moved in each. A unit is a change of modest effect, so the square of a
setting says how far the process is from what the record showed one step ahead.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from windchain._core.arrays import FloatArray, FloatCube
from windchain.models.multiscale.cycles import GAINS, LOG_SIZE, SHAPE, SIZE_SLOPE, Cycles
from windchain.models.multiscale.ensemble import Singles
from windchain.models.multiscale.memory import AVERAGES, PLAIN, Memory
from windchain.models.multiscale.process import GATE_TERMS, SIZE_TERMS, Process, size_terms
from windchain.models.multiscale.stepping import CLASSES_PER_SCORE, SCORE_CLASSES

_BANDS = 9
_SPECTRUM = 0.3
"""A unit's change in the logarithm of the spectrum."""


@dataclass(frozen=True, eq=False)
class _Direction:
    """What a unit adds to each part of a process."""

    weights: FloatArray = field(default_factory=lambda: np.zeros(AVERAGES))
    size_weights: FloatArray = field(default_factory=lambda: np.zeros(SIZE_TERMS))
    gate_weights: FloatArray = field(default_factory=lambda: np.zeros(GATE_TERMS))
    terms: FloatCube = field(default_factory=lambda: np.zeros(SHAPE))
    innovations: FloatCube | float = 0.0


class Parameters:
    """Of one process. `history` is a sample of its record's, `daylight` the day's waves that tell
    noon from night, and `season` the year's wave.
    """

    def __init__(
        self,
        process: Process,
        history: Singles,
        length: int,
        daylight: FloatArray,
        season: FloatArray,
    ) -> None:
        self._process = process
        self._directions = [
            *_spectrum_directions(process.memory, length),
            *_size_directions(process, history, daylight),
            *_gate_directions(process),
            *_innovation_directions(process),
            *(_season_directions(process, season) if season.any() else ()),
        ]

    def __len__(self) -> int:
        return len(self._directions)

    def memory(self, setting: FloatArray) -> Memory:
        """The memory at this setting."""
        memory = self._process.memory
        return memory.weighted(memory.weights + self._added("weights", setting))

    def applied(self, setting: FloatArray, calendar: FloatCube) -> Process:
        """The process at this setting, with `calendar` added to the terms of its cycles."""
        process = self._process
        terms = process.cycles.terms + calendar + self._added("terms", setting)
        innovations = process.innovations + self._added("innovations", setting)
        return replace(
            process,
            memory=self.memory(setting),
            size_weights=process.size_weights + self._added("size_weights", setting),
            gate_weights=process.gate_weights + self._added("gate_weights", setting),
            cycles=Cycles(terms, process.cycles.slots),
            innovations=innovations.astype(np.float32),
        )

    def allowed(self, setting: FloatArray) -> bool:
        """Whether the memory at this setting forgets, and does not undo one month with the next."""
        memory, step_seconds = self.memory(setting), self._process.step_seconds
        return memory.fades(step_seconds) and memory.excess_dip(step_seconds) < 1.0

    def _added(self, part: str, setting: FloatArray) -> FloatArray:
        pairs = zip(setting, self._directions, strict=True)
        return np.asarray(sum(far * getattr(way, part) for far, way in pairs if far), float)


def _spectrum_directions(memory: Memory, length: int) -> list[_Direction]:
    """Each raises the spectrum in one band of frequencies, and leaves the rest as it is."""
    frequencies = np.geomspace(max(memory.rates[-1] / 4, 1 / length), np.pi, 200)
    slopes = memory.log_spectrum_slopes(frequencies)[:, :PLAIN]
    places = np.linspace(0, _BANDS - 1, len(frequencies))
    bands = np.maximum(1 - np.abs(places[:, None] - np.arange(_BANDS)), 0)
    # Weights cannot change the mean of the log spectrum over all frequencies, so that is let go.
    scales = np.linalg.norm(slopes, axis=0)
    design = np.column_stack([slopes / scales, np.full(len(slopes), len(slopes) ** -0.5)])
    solved = np.linalg.solve(design.T @ design + 1e-6 * np.eye(PLAIN + 1), design.T @ bands)
    weights = _SPECTRUM * solved[:PLAIN].T / scales
    rows = np.pad(weights, ((0, 0), (0, AVERAGES - PLAIN)))
    if memory.turns.any():
        # And one for how long a strong daily cycle lasts.
        daily = np.arctan2(memory.turns[:1, 1], memory.turns[:1, 0])
        slopes = np.where(
            np.arange(AVERAGES) // 2 == PLAIN // 2, memory.log_spectrum_slopes(daily), 0
        )
        rows = np.vstack([rows, _SPECTRUM * slopes / np.sum(slopes**2)])
    return [_Direction(weights=row) for row in rows]


def _size_directions(process: Process, history: Singles, daylight: FloatArray) -> list[_Direction]:
    """The innovations' size: overall, by day, by speed, and after large steps or windy days."""
    centres = size_terms(history).mean(axis=1, dtype=float)

    def direction(weights: dict[int, float], size: float = 0, slope: float = 0) -> _Direction:
        size_weights, terms = np.zeros(SIZE_TERMS), np.zeros(SHAPE)
        size_weights[list(weights)] = list(weights.values())
        terms[[LOG_SIZE, SIZE_SLOPE], 0, 0] = size - size_weights @ centres, slope
        return _Direction(size_weights=size_weights, terms=terms)

    by_day = np.zeros(SHAPE)
    by_day[LOG_SIZE, 0, 1 : len(daylight)] = 0.05 * daylight[1:]
    # Larger innovations make later ones larger still, the more so the more those weights add up to.
    damped = float(np.clip(1 - process.size_weights[:4].sum(), 0.1, 1))
    return [
        direction({}, size=0.1 * damped),
        direction({}, slope=0.1 * damped),
        direction({1: 0.2 * damped}),
        direction({0: 0.1, 2: -0.1}),
        direction({8: 0.15 * damped}, slope=-0.1 * damped),
        _Direction(terms=by_day),
    ]


def _gate_directions(process: Process) -> list[_Direction]:
    """How far large moves carry on, how the wind's level changes that, and a drift."""
    forgetting = _forgetting(process)
    hours = min(float(process.memory.rates[4]), 0.05)
    changes = ({4: 0.04}, {5: hours / 2}, {7: hours / 3, 8: forgetting / 5}, {10: forgetting / 12})
    directions = []
    for change in changes:
        weights = np.zeros(GATE_TERMS)
        weights[list(change)] = list(change.values())
        directions.append(_Direction(gate_weights=weights))
    return directions


def _season_directions(process: Process, season: FloatArray) -> list[_Direction]:
    """How long weather lasts, and how stormy it can get, in one season against the other."""
    lasting, stormy = np.zeros((2, *SHAPE))
    lasting[GAINS + 3, 1:3, 0] = season * _forgetting(process) / 5
    stormy[SIZE_SLOPE, 1:3, 0] = season * 0.04
    return [_Direction(terms=lasting), _Direction(terms=stormy)]


def _forgetting(process: Process) -> float:
    """The share of a lasting anomaly that is lost in a step."""
    return float(np.clip(1 - process.memory.weights[:PLAIN].sum(), 1e-5, 0.3))


def _innovation_directions(process: Process) -> list[_Direction]:
    """Their skewness and tails; and in light and in strong wind, their size and a drift."""
    centred = process.innovations - process.innovations.mean(axis=2, keepdims=True, dtype=float)
    scores = (np.arange(SCORE_CLASSES) + 0.5 - SCORE_CLASSES / 2)[:, None, None] / CLASSES_PER_SCORE
    light, strong = np.clip(-0.2 - scores, 0, 1), np.clip(scores - 0.8, 0, 1)
    drift = 0.15 * min(process.usual_change, 0.5)
    changes = [0.08 * np.abs(centred), 0.1 * centred * (np.minimum(np.abs(centred), 4) / 2 - 1)]
    changes = [change - change.mean(axis=2, keepdims=True) for change in changes]
    changes += [0.06 * light * centred, 0.06 * strong * centred, drift * light, drift * strong]
    return [_Direction(innovations=change) for change in changes]
