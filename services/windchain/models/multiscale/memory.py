"""What the model remembers: fading averages of the speed's departure from the calendar.

Each plain average follows e <- e + rate * (anomaly - e). Each turning one is a complex average
that also turns once or twice a day, and so remembers how strong the last days' cycle was.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.jit import compiled, compiled_sums, inline
from windchain.models.harmonics import DAY_SECONDS

_SPACING = 2.5
_LONGEST_DAYS = 20.0
_TURNING_DAYS = 2.0
_SLOWEST_FADE_DAYS = 90.0
_ALLOWED_DIP = 1.4


@dataclass(frozen=True, eq=False)
class Memory:
    """`weights` has one entry for each plain average, then two for each turning one."""

    rates: FloatArray
    turns: FloatTable
    """A row for each turning average: its step's factor (real, imaginary), and its rate."""
    weights: FloatArray

    @classmethod
    def blank(cls, step_seconds: int, measured_steps: int) -> Self:
        """The averages that a record can support, the first being the last anomaly itself."""
        day = DAY_SECONDS / step_seconds
        longest = max(min(_LONGEST_DAYS * day, measured_steps / 15), 1.0)
        count = round(np.log(longest) / np.log(_SPACING)) + 1
        rates = 1 / np.geomspace(1.0, longest, count)
        rate = 1 / (_TURNING_DAYS * day)
        cycles = [1, 2] if day >= 8 and longest >= _TURNING_DAYS * day else []
        factors = (1 - rate) * np.exp(2j * np.pi * np.array(cycles) / day)
        turns = np.column_stack([factors.real, factors.imag, np.full(len(cycles), rate)])
        return cls(rates, turns, np.zeros(count + 2 * len(cycles)))

    def weighted(self, weights: FloatArray) -> Self:
        """The same averages with other weights."""
        return type(self)(self.rates, self.turns, weights)

    def fitted(self, anomalies_ms: FloatArray, step_seconds: int) -> Self:
        """With the weights that best predict the next anomaly; gaps are bridged by the present.

        The slowest averages get no weight if they would make the spectrum dip.
        """
        gram, sums = _normal_equations(self.rates, self.turns, self.weights, anomalies_ms)
        for plain in range(len(self.rates), 0, -1):
            used = np.r_[:plain, len(self.rates) : len(sums)]
            weights = np.zeros(len(sums))
            weights[used] = np.linalg.lstsq(gram[np.ix_(used, used)], sums[used], rcond=1e-10)[0]
            memory = self.weighted(weights)._faded(step_seconds)
            if memory.excess_dip(step_seconds) == 0:
                break
        return memory

    def predictions(self, anomalies_ms: FloatArray) -> FloatArray:
        """At each step, the anomaly expected at the next."""
        nowhere = np.empty(0, np.int64)
        return _follow(self.rates, self.turns, self.weights, anomalies_ms, nowhere)[0]

    def before(self, anomalies_ms: FloatArray, moments: IntArray) -> FloatTable:
        """The averages just before each of the rising `moments` is taken in, a row for each."""
        return _follow(self.rates, self.turns, self.weights, anomalies_ms, moments)[1]

    def responses(self, frequencies: FloatArray) -> NDArray[np.complex128]:
        """How each average, one step old, answers a wave of each frequency in radians a step."""
        delay = np.exp(-1j * frequencies)[:, None]
        plain = self.rates / (1 - (1 - self.rates) * delay)
        real, imaginary, rate = self.turns.T
        scale = rate / ((1 - real * delay) ** 2 + (imaginary * delay) ** 2)
        turning = np.stack([scale * (1 - real * delay), scale * imaginary * delay], axis=2)
        responses: NDArray[np.complex128] = delay * np.hstack(
            [plain, turning.reshape(len(frequencies), 2 * len(self.turns))]
        )
        return responses

    def spectrum(self, frequencies: FloatArray) -> FloatArray:
        """The anomaly's spectrum if it were the prediction plus white noise of variance 1."""
        spectrum: FloatArray = np.abs(1 - self.responses(frequencies) @ self.weights) ** -2.0
        return spectrum

    def log_spectrum_slopes(self, frequencies: FloatArray) -> FloatTable:
        """How the spectrum's logarithm at each frequency (a row) answers to each weight."""
        responses = self.responses(frequencies)
        slopes: FloatTable = 2 * (responses / (1 - responses @ self.weights)[:, None]).real
        return slopes

    def excess_dip(self, step_seconds: int) -> float:
        """How much too far the spectrum's logarithm falls from periods of ten days to years.

        A short record seems to lack the slowest changes, as its own mean and season hide them. A
        model that believed so would expect every windy month to be paid for by a calm one.
        """
        days = np.geomspace(10, 2_000, 16)
        spectrum = self.spectrum(2 * np.pi * step_seconds / (days * DAY_SECONDS))
        return max(float(np.log(spectrum.max() / spectrum[-1])) - _ALLOWED_DIP, 0.0)

    def fades(self, step_seconds: int) -> bool:
        """Whether every disturbance dies away within a few months, so that nothing drifts."""
        size = len(self.weights)
        step = np.eye(size)
        for averages in step:
            _take_in(averages, float(averages @ self.weights), self.rates, self.turns)
        slowest = np.abs(np.linalg.eigvals(step)).max()
        return bool(slowest < np.exp(-step_seconds / (_SLOWEST_FADE_DAYS * DAY_SECONDS)))

    def _faded(self, step_seconds: int) -> Self:
        """With the weights shrunk just enough for it to fade: a record may hold a trend."""
        memory, shrink = self, 1e-6
        while not memory.fades(step_seconds) and shrink < 1:
            memory, shrink = self.weighted(self.weights * (1 - shrink)), shrink * 1.5
        return memory


@compiled
def _take_in(averages: FloatArray, anomaly: float, rates: FloatArray, turns: FloatTable) -> None:
    for k in range(len(rates)):
        averages[k] += rates[k] * (anomaly - averages[k])
    for turn in range(len(turns)):
        k = len(rates) + 2 * turn
        real, imaginary = averages[k], averages[k + 1]
        averages[k] = turns[turn, 0] * real - turns[turn, 1] * imaginary + turns[turn, 2] * anomaly
        averages[k + 1] = turns[turn, 1] * real + turns[turn, 0] * imaginary


@inline
def _predict(averages: FloatArray, weights: FloatArray) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += weights[k] * averages[k]
    return total


@compiled
def _follow(
    rates: FloatArray,
    turns: FloatTable,
    weights: FloatArray,
    anomalies: FloatArray,
    moments: IntArray,
) -> tuple[FloatArray, FloatTable]:
    averages = np.zeros(len(weights))
    predictions = np.empty(len(anomalies))
    kept = np.zeros((len(moments), len(weights)))
    expected, row = 0.0, 0
    for step in range(len(anomalies)):
        while row < len(moments) and moments[row] == step:
            for k in range(len(weights)):
                kept[row, k] = averages[k]
            row += 1
        _take_in(averages, expected if np.isnan(anomalies[step]) else anomalies[step], rates, turns)
        expected = predictions[step] = _predict(averages, weights)
    return predictions, kept


@compiled_sums
def _normal_equations(
    rates: FloatArray, turns: FloatTable, weights: FloatArray, anomalies: FloatArray
) -> tuple[FloatTable, FloatArray]:
    size = len(weights)
    averages, gram, sums = np.zeros(size), np.zeros((size, size)), np.zeros(size)
    for step in range(len(anomalies) - 1):
        now, following = anomalies[step], anomalies[step + 1]
        _take_in(averages, _predict(averages, weights) if np.isnan(now) else now, rates, turns)
        if not (np.isnan(now) or np.isnan(following)):
            for row in range(size):
                sums[row] += averages[row] * following
                for column in range(size):
                    gram[row, column] += averages[row] * averages[column]
    return gram, sums
