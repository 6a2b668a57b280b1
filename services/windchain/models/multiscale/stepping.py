"""The kernels that step a `Process`, and that follow a record in the same arithmetic.

What makes them fast: 128 trajectories lie side by side in one flat array, at offsets that the
compiler knows, so all but one load of a step is vector arithmetic. Logarithms and powers of two are
read off a float's bits, which makes them linear between whole powers; the fit uses the same ones.
One random word serves four steps, and trajectories that share a clock share the calendar's values.
No sum is reordered, so a trajectory is the same in any lane.
`tests/oracles/multiscale.py` says the same in plain Python.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, IntArray
from windchain._core.jit import compiled, inline, intrinsic
from windchain.models.harmonics import CYCLE_SECONDS
from windchain.models.multiscale.cycles import COLUMNS, place
from windchain.models.multiscale.ensemble import LANES, LEVELS, Levels, Singles, Words
from windchain.models.multiscale.memory import AVERAGES, PLAIN, TURNING
from windchain.models.multiscale.scores import LEVEL_WIDTH
from windchain.models.streams import GAMMA, mix

VOLATILITY_STEPS = (2.5, 10.0, 80.0, 8.0)
"""The time constants of three averages of the steps' size, and of one of the trend's."""
SCORE_CLASSES, SIZE_CLASSES, QUANTILES = 16, 3, 1_024
CLASSES_PER_SCORE = 2.5
GATE_LIMIT, STEADY_LIMIT, DAY_LIMIT = 2.0, 1.5, 0.8
HOURS, DAY = 4, 6
"""The averages that, at ten-minute steps, fade in some hours and in a day or so."""
CONTROLS = 7

# The rows of a state. The first `REMEMBERED` are its history, and the rest are worked in.
VOLATILITY = AVERAGES
SCORE = VOLATILITY + len(VOLATILITY_STEPS)
REMEMBERED = SCORE + 1
_INDEX, _SIZE, _STEADY, _GUSTY, _DRAWN, _MEAN = range(REMEMBERED, REMEMBERED + 6)
_SCALE, _INNER_MEAN, _INNER_SCALE, _LOG_SIZE, _SIZE_SLOPE, _GAIN = range(_MEAN + 1, _MEAN + 7)
ROWS = _MEAN + COLUMNS

Numbers = tuple[np.float32, ...]
_F = np.float32
_VOLATILITY_RATES = tuple(_F(1 / steps) for steps in VOLATILITY_STEPS)


def log2(values: Singles) -> Singles:
    """The logarithm that the kernels use."""
    return values.view(np.int32).astype(_F) * _F(2.0**-23) - _F(127)


def exp2(values: Singles) -> Singles:
    """The inverse of `log2`."""
    return ((values + _F(127)) * _F(2.0**23)).astype(np.int32).view(_F)


@intrinsic
def _pointer(_: Any, array: Any) -> Any:
    """An array's data. Counting references to the array would keep loops from being vectorised."""
    from numba import types

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, values[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic
def _fma(_: Any, factor: Any, other: Any, addend: Any) -> Any:
    """`factor * other + addend` in single precision: one instruction, where there is one."""
    from numba import types

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        from llvmlite import ir

        single = ir.FloatType()
        kind = ir.FunctionType(single, [single] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [single], kind), values
        )

    return types.float32(types.float32, types.float32, types.float32), build


@inline
def _log2(value: np.float32) -> np.float32:
    return _F(_fma(_F(_F(value).view(np.int32)), _F(2.0**-23), _F(-127)))


@inline
def _within(value: np.float32, low: float | np.float32, high: float | np.float32) -> np.float32:
    """Written so that even NaN lands within."""
    value = value if value > _F(low) else _F(low)
    return value if value < _F(high) else _F(high)


@inline
def _take_in(
    state: Singles, lane: int, anomaly: np.float32, rates: Numbers, turns: Numbers
) -> None:
    state[lane] = anomaly
    for k in range(1, PLAIN):
        at = k * LANES + lane
        state[at] = _fma(rates[k], anomaly - state[at], state[at])
    for turn in range(TURNING):
        at = (PLAIN + 2 * turn) * LANES + lane
        cosine, sine, rate = turns[3 * turn], turns[3 * turn + 1], turns[3 * turn + 2]
        real, imaginary = state[at], state[at + LANES]
        state[at] = _fma(cosine, real, _fma(-sine, imaginary, rate * anomaly))
        state[at + LANES] = _fma(sine, real, cosine * imaginary)


@inline
def _take_in_size(state: Singles, lane: int, change: np.float32, floor: np.float32) -> None:
    trend = abs(state[LANES + lane] - state[2 * LANES + lane]) + _F(0.3) * floor
    for k in range(4):
        at = (VOLATILITY + k) * LANES + lane
        size = abs(change) + floor if k < 3 else trend
        state[at] = _fma(_VOLATILITY_RATES[k], size - state[at], state[at])


@compiled
def follow(
    anomalies: Singles,
    paired: BoolArray,
    moments: IntArray,
    rates: Numbers,
    turns: Numbers,
    usual_change: np.float32,
    floor: np.float32,
) -> Singles:
    """The averages after each of the rising `moments`, a column for each.

    A step's size counts only where it is `paired`: measured, as the one before it was.
    """
    state, kept = np.zeros(SCORE * LANES, _F), np.empty((SCORE, len(moments)), _F)
    for k in range(4):
        state[(VOLATILITY + k) * LANES] = usual_change * _F(1 if k < 3 else 0.5) + floor
    column = 0
    for step in range(len(anomalies)):
        change = anomalies[step] - state[0]
        _take_in(state, 0, anomalies[step], rates, turns)
        if paired[step]:
            _take_in_size(state, 0, change, floor)
        while column < len(moments) and moments[column] == step:
            for k in range(SCORE):
                kept[k, column] = state[k * LANES]
            column += 1
    return kept


@inline
def _size(state: Singles, lane: int, sizes: Numbers, limits: Numbers) -> None:
    """`Process.log_sizes`, and what it is a gate by."""
    least, most, centre, per_spread, usual_steadiness = limits[:5]
    at = VOLATILITY * LANES + lane
    steps, trend = _log2(state[at + LANES]), _log2(state[at + 3 * LANES])
    size = _fma(sizes[0], _log2(state[at]), _fma(sizes[1], steps, state[_LOG_SIZE * LANES + lane]))
    size = _fma(sizes[2], _log2(state[at + 2 * LANES]), _fma(sizes[3], trend, size))
    level = _within(state[SCORE * LANES + lane], -GATE_LIMIT, GATE_LIMIT)
    other = _fma(sizes[4], state[lane], sizes[5] * state[LANES + lane])
    other = _fma(sizes[6], state[2 * LANES + lane], other)
    other = _fma(sizes[7], state[HOURS * LANES + lane], other)
    size += _fma(sizes[8], state[DAY * LANES + lane], other)
    size = _within(_fma(state[_SIZE_SLOPE * LANES + lane], level, size), least, most)
    state[_SIZE * LANES + lane] = np.int32(_fma(size, _F(2.0**23), _F(127 * 2.0**23))).view(_F)
    state[_GUSTY * LANES + lane] = _within((size - centre) * per_spread, -GATE_LIMIT, GATE_LIMIT)
    steady = trend - steps - usual_steadiness
    state[_STEADY * LANES + lane] = _within(steady, -STEADY_LIMIT, STEADY_LIMIT)


@inline
def _linear_index(state: Singles, lane: int, weights: Numbers, limits: Numbers) -> None:
    lowest, highest, score_pull, slow_limit, slow_pull = limits[5:]
    score, slow = state[SCORE * LANES + lane], state[(PLAIN - 1) * LANES + lane]
    even = score_pull * (_within(score, lowest, highest) - score)
    odd = slow_pull * (_within(slow, -slow_limit, slow_limit) - slow)
    for k in range(0, AVERAGES, 2):
        even = _fma(weights[k], state[k * LANES + lane], even)
        odd = _fma(weights[k + 1], state[(k + 1) * LANES + lane], odd)
    state[_INDEX * LANES + lane] = even + odd


@inline
def _gated_index(state: Singles, lane: int, gates: Numbers) -> None:
    """With `_linear_index`, `Process.index`."""
    now, first, second = state[lane], state[LANES + lane], state[2 * LANES + lane]
    hours, day = state[HOURS * LANES + lane], state[DAY * LANES + lane]
    steady, gusty = state[_STEADY * LANES + lane], state[_GUSTY * LANES + lane]
    level, at = _within(state[SCORE * LANES + lane], -GATE_LIMIT, GATE_LIMIT), _GAIN * LANES + lane
    fast = _fma(gates[0], steady, _fma(gates[1], level, _fma(gates[2], gusty, state[at])))
    middle = _fma(gates[3], steady, _fma(gates[4], gusty, state[at + LANES]))
    long = _fma(gates[5], level, _fma(gates[6], gusty, state[at + 2 * LANES]))
    weather = _within(day, -DAY_LIMIT, DAY_LIMIT)
    slow = _fma(gates[8], weather, gates[9])
    slow = _fma(gates[7], _within(hours - day, -DAY_LIMIT, DAY_LIMIT), slow)
    index = _fma(fast, now - first, state[_INDEX * LANES + lane] + gates[10])
    index = _fma(long, second - hours, _fma(middle, first - second, index))
    state[_INDEX * LANES + lane] = _fma(slow, gusty, _fma(state[at + 3 * LANES], weather, index))


@inline
def _context(state: Singles, lane: int) -> np.int32:
    """`Process.contexts`, as one number."""
    row = _fma(state[SCORE * LANES + lane], _F(CLASSES_PER_SCORE), _F(SCORE_CLASSES / 2))
    column = np.int32(_within(state[_GUSTY * LANES + lane] + _F(1.5), 0, SIZE_CLASSES - 1))
    return np.int32(np.int32(_within(row, 0, SCORE_CLASSES - 1)) * SIZE_CLASSES + column)


@compiled
def advance(
    levels: Levels,
    rows: Singles,
    seconds: IntArray,
    counters: Words,
    controls: Singles,
    step_seconds: int,
    cycles: Singles,
    innovations: Singles,
    context_means: Singles,
    rates: Numbers,
    turns: Numbers,
    weights: Numbers,
    sizes: Numbers,
    gates: Numbers,
    limits: Numbers,
    floor: np.float32,
) -> None:
    """Fill `levels`, a row for a step. Unless `controls` is empty, add the martingales to it."""
    members, slots = len(seconds), len(cycles) // (365 * COLUMNS)
    state, lanes = _pointer(rows), min((members + 7) // 8 * 8, LANES)
    draws: NDArray[np.uint32] = np.zeros(4 * LANES, np.uint32)
    places: NDArray[np.uint32] = np.zeros(LANES, np.uint32)
    one_clock = True
    for lane in range(members):
        one_clock &= seconds[lane] == seconds[0]

    for step in range(len(levels)):
        for lane in range(1 if one_clock else members):
            second = np.uint64(seconds[lane] + step_seconds) % np.uint64(CYCLE_SECONDS)
            seconds[lane] = second
            at = place(second, np.uint64(slots)) * np.uint64(COLUMNS)
            for column in range(COLUMNS):
                state[(_MEAN + column) * LANES + lane] = cycles[at + np.uint64(column)]
        if one_clock:
            for column in range(COLUMNS):
                shared = state[(_MEAN + column) * LANES]
                for lane in range(lanes):
                    state[(_MEAN + column) * LANES + lane] = shared
        if step % 4 == 0:
            for lane in range(members):
                counters[lane] += GAMMA
                bits = mix(counters[lane])
                for part in range(4):
                    draws[part * LANES + lane] = bits >> np.uint64(16 * part) & np.uint64(1_023)

        for lane in range(lanes):
            _size(state, lane, sizes, limits)
        for lane in range(lanes):
            _linear_index(state, lane, weights, limits)
        for lane in range(lanes):
            places[lane] = _context(state, lane) * QUANTILES + draws[(step & 3) * LANES + lane]
        for lane in range(lanes):
            _gated_index(state, lane, gates)
        for lane in range(lanes):
            state[_DRAWN * LANES + lane] = innovations[places[lane]]
        if len(controls):
            _add_controls(
                _pointer(controls), state, _pointer(places), _pointer(context_means), lanes
            )

        for lane in range(lanes):
            size, drawn = state[_SIZE * LANES + lane], state[_DRAWN * LANES + lane]
            anomaly = _within(_fma(size, drawn, state[_INDEX * LANES + lane]), -12, 12)
            mean, scale = state[_INNER_MEAN * LANES + lane], state[_INNER_SCALE * LANES + lane]
            state[SCORE * LANES + lane], before = _fma(scale, anomaly, mean), state[lane]
            _take_in(state, lane, anomaly, rates, turns)
            _take_in_size(state, lane, anomaly - before, floor)
        for lane in range(members):
            score = _fma(state[_SCALE * LANES + lane], state[lane], state[_MEAN * LANES + lane])
            level = _fma(score, _F(1 / LEVEL_WIDTH), _F(LEVELS / 2))
            levels[step, lane] = np.int32(_within(level, 0, LEVELS - 1))

    if one_clock:
        for lane in range(members):
            seconds[lane] = seconds[0]


@inline
def _add_controls(
    controls: Singles,
    state: Singles,
    places: NDArray[np.uint32],
    context_means: Singles,
    lanes: int,
) -> None:
    """Sums whose mean is zero: a draw, or how extreme it is, times what was known before it."""
    for lane in range(lanes):
        controls[CONTROLS * LANES + lane] = context_means[places[lane] >> np.uint32(10)]
    for lane in range(lanes):
        drawn = state[_DRAWN * LANES + lane] - controls[CONTROLS * LANES + lane]
        shock = drawn * state[_SIZE * LANES + lane] * state[_SCALE * LANES + lane]
        controls[lane] += shock
        controls[LANES + lane] += shock * state[DAY * LANES + lane]
        controls[2 * LANES + lane] += shock * state[2 * LANES + lane]
        controls[3 * LANES + lane] += shock * state[_MEAN * LANES + lane]
        controls[4 * LANES + lane] += shock * state[_GUSTY * LANES + lane]
        extreme = abs(_F(np.int32(places[lane] & np.uint32(1_023))) - _F(511.5)) / _F(256) - _F(1)
        controls[5 * LANES + lane] += extreme
        controls[6 * LANES + lane] += extreme * state[DAY * LANES + lane]
