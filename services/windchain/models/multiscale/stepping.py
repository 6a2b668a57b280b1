"""The kernels that step a `Process`, and that follow a record in the same arithmetic.

What makes them fast: 128 trajectories lie side by side in one flat array, at offsets that the
compiler knows, so all but one load of a step is vector arithmetic. A step is several short loops,
whose turns the processor can overlap. One random word serves four steps, and trajectories that
share a clock share the calendar's values. No sum is reordered, so a trajectory is the same in any
lane. `tests/oracles/multiscale.py` says the same in plain Python.
"""

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, IntArray
from windchain._core.jit import compiled, inline
from windchain.models.harmonics import CYCLE_SECONDS
from windchain.models.multiscale.arithmetic import clip, fma, lane_log2, pointer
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
WIDTH = LANES + 8
"""Of a row of the state. At a power of two, the processor would take rows for each other."""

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


@inline
def _take_in(
    state: Singles, lane: int, anomaly: np.float32, rates: Numbers, turns: Numbers
) -> None:
    state[lane] = anomaly
    for k in range(1, PLAIN):
        at = k * WIDTH + lane
        state[at] = fma(rates[k], anomaly - state[at], state[at])
    for turn in range(TURNING):
        at = (PLAIN + 2 * turn) * WIDTH + lane
        cosine, sine, rate = turns[3 * turn], turns[3 * turn + 1], turns[3 * turn + 2]
        real, imaginary = state[at], state[at + WIDTH]
        state[at] = fma(cosine, real, fma(-sine, imaginary, rate * anomaly))
        state[at + WIDTH] = fma(sine, real, cosine * imaginary)


@inline
def _take_in_size(state: Singles, lane: int, change: np.float32, floor: np.float32) -> None:
    trend = abs(state[WIDTH + lane] - state[2 * WIDTH + lane]) + _F(0.3) * floor
    for k in range(4):
        at = (VOLATILITY + k) * WIDTH + lane
        size = abs(change) + floor if k < 3 else trend
        state[at] = fma(_VOLATILITY_RATES[k], size - state[at], state[at])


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
    state, kept = np.zeros(SCORE * WIDTH, _F), np.empty((SCORE, len(moments)), _F)
    for k in range(4):
        state[(VOLATILITY + k) * WIDTH] = usual_change * _F(1 if k < 3 else 0.5) + floor
    column = 0
    for step in range(len(anomalies)):
        change = anomalies[step] - state[0]
        _take_in(state, 0, anomalies[step], rates, turns)
        if paired[step]:
            _take_in_size(state, 0, change, floor)
        while column < len(moments) and moments[column] == step:
            for k in range(SCORE):
                kept[k, column] = state[k * WIDTH]
            column += 1
    return kept


@inline
def _size(state: Singles, lane: int, sizes: Numbers, limits: Numbers) -> None:
    """`Process.log_sizes`, and what it is a gate by."""
    least, most, centre, per_spread, usual_steadiness = limits[:5]
    at = VOLATILITY * WIDTH + lane
    steps, trend = lane_log2(state[at + WIDTH]), lane_log2(state[at + 3 * WIDTH])
    size = fma(
        sizes[0], lane_log2(state[at]), fma(sizes[1], steps, state[_LOG_SIZE * WIDTH + lane])
    )
    size = fma(sizes[2], lane_log2(state[at + 2 * WIDTH]), fma(sizes[3], trend, size))
    level = clip(state[SCORE * WIDTH + lane], -GATE_LIMIT, GATE_LIMIT)
    other = fma(sizes[4], state[lane], sizes[5] * state[WIDTH + lane])
    other = fma(sizes[6], state[2 * WIDTH + lane], other)
    other = fma(sizes[7], state[HOURS * WIDTH + lane], other)
    size += fma(sizes[8], state[DAY * WIDTH + lane], other)
    size = clip(fma(state[_SIZE_SLOPE * WIDTH + lane], level, size), least, most)
    state[_SIZE * WIDTH + lane] = np.int32(fma(size, _F(2.0**23), _F(127 * 2.0**23))).view(_F)
    state[_GUSTY * WIDTH + lane] = clip((size - centre) * per_spread, -GATE_LIMIT, GATE_LIMIT)
    steady = trend - steps - usual_steadiness
    state[_STEADY * WIDTH + lane] = clip(steady, -STEADY_LIMIT, STEADY_LIMIT)


@inline
def _linear_index(state: Singles, lane: int, weights: Numbers, limits: Numbers) -> None:
    lowest, highest, score_pull, slow_limit, slow_pull = limits[5:]
    score, slow = state[SCORE * WIDTH + lane], state[(PLAIN - 1) * WIDTH + lane]
    even = score_pull * (clip(score, lowest, highest) - score)
    odd = slow_pull * (clip(slow, -slow_limit, slow_limit) - slow)
    for k in range(0, AVERAGES, 2):
        even = fma(weights[k], state[k * WIDTH + lane], even)
        odd = fma(weights[k + 1], state[(k + 1) * WIDTH + lane], odd)
    state[_INDEX * WIDTH + lane] = even + odd


@inline
def _gated_index(state: Singles, lane: int, gates: Numbers) -> None:
    """With `_linear_index`, `Process.index`."""
    now, first, second = state[lane], state[WIDTH + lane], state[2 * WIDTH + lane]
    hours, day = state[HOURS * WIDTH + lane], state[DAY * WIDTH + lane]
    steady, gusty = state[_STEADY * WIDTH + lane], state[_GUSTY * WIDTH + lane]
    level, at = clip(state[SCORE * WIDTH + lane], -GATE_LIMIT, GATE_LIMIT), _GAIN * WIDTH + lane
    fast = fma(gates[0], steady, fma(gates[1], level, fma(gates[2], gusty, state[at])))
    middle = fma(gates[3], steady, fma(gates[4], gusty, state[at + WIDTH]))
    long = fma(gates[5], level, fma(gates[6], gusty, state[at + 2 * WIDTH]))
    weather = clip(day, -DAY_LIMIT, DAY_LIMIT)
    slow = fma(gates[8], weather, gates[9])
    slow = fma(gates[7], clip(hours - day, -DAY_LIMIT, DAY_LIMIT), slow)
    index = fma(fast, now - first, state[_INDEX * WIDTH + lane] + gates[10])
    index = fma(long, second - hours, fma(middle, first - second, index))
    state[_INDEX * WIDTH + lane] = fma(slow, gusty, fma(state[at + 3 * WIDTH], weather, index))


@inline
def _context(state: Singles, lane: int) -> np.int32:
    """`Process.contexts`, as one number."""
    row = fma(state[SCORE * WIDTH + lane], _F(CLASSES_PER_SCORE), _F(SCORE_CLASSES / 2))
    column = np.int32(clip(state[_GUSTY * WIDTH + lane] + _F(1.5), 0, SIZE_CLASSES - 1))
    return np.int32(np.int32(clip(row, 0, SCORE_CLASSES - 1)) * SIZE_CLASSES + column)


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
    state, lanes = pointer(rows), min((members + 7) // 8 * 8, LANES)
    bits: Words = np.zeros(WIDTH, np.uint64)
    halves: NDArray[np.uint32] = np.zeros(2 * WIDTH, np.uint32)
    places: NDArray[np.uint32] = np.zeros(WIDTH, np.uint32)
    one_clock = True
    for lane in range(members):
        one_clock &= seconds[lane] == seconds[0]

    for step in range(len(levels)):
        for lane in range(1 if one_clock else members):
            second = np.uint64(seconds[lane] + step_seconds) % np.uint64(CYCLE_SECONDS)
            seconds[lane] = second
            at = place(second, np.uint64(slots)) * np.uint64(COLUMNS)
            for column in range(COLUMNS):
                state[(_MEAN + column) * WIDTH + lane] = cycles[at + np.uint64(column)]
        if one_clock:
            for column in range(COLUMNS):
                shared = state[(_MEAN + column) * WIDTH]
                for lane in range(lanes):
                    state[(_MEAN + column) * WIDTH + lane] = shared
        if step % 4 == 0:
            for lane in range(members):
                counters[lane] += GAMMA
                bits[lane] = mix(counters[lane])
            for lane in range(lanes):
                halves[lane], halves[WIDTH + lane] = bits[lane], bits[lane] >> np.uint64(32)
        half, shift = (step >> 1 & 1) * WIDTH, np.uint32(16 * (step & 1))

        for lane in range(lanes):
            _size(state, lane, sizes, limits)
        for lane in range(lanes):
            draw = np.uint32(halves[half + lane] >> shift) & np.uint32(QUANTILES - 1)
            places[lane] = _context(state, lane) * QUANTILES + draw
        for lane in range(lanes):
            state[_DRAWN * WIDTH + lane] = innovations[places[lane]]
        for lane in range(lanes):
            _linear_index(state, lane, weights, limits)
        for lane in range(lanes):
            _gated_index(state, lane, gates)
        if len(controls):
            _add_controls(pointer(controls), state, pointer(places), pointer(context_means), lanes)

        for lane in range(lanes):
            size, drawn = state[_SIZE * WIDTH + lane], state[_DRAWN * WIDTH + lane]
            anomaly = clip(fma(size, drawn, state[_INDEX * WIDTH + lane]), -12, 12)
            mean, scale = state[_INNER_MEAN * WIDTH + lane], state[_INNER_SCALE * WIDTH + lane]
            state[SCORE * WIDTH + lane], before = fma(scale, anomaly, mean), state[lane]
            _take_in(state, lane, anomaly, rates, turns)
            _take_in_size(state, lane, anomaly - before, floor)
        for lane in range(members):
            score = fma(state[_SCALE * WIDTH + lane], state[lane], state[_MEAN * WIDTH + lane])
            level = fma(score, _F(1 / LEVEL_WIDTH), _F(LEVELS / 2))
            levels[step, lane] = np.int32(clip(level, 0, LEVELS - 1))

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
        controls[CONTROLS * WIDTH + lane] = context_means[places[lane] >> np.uint32(10)]
    for lane in range(lanes):
        drawn = state[_DRAWN * WIDTH + lane] - controls[CONTROLS * WIDTH + lane]
        shock = drawn * state[_SIZE * WIDTH + lane] * state[_SCALE * WIDTH + lane]
        controls[lane] += shock
        controls[WIDTH + lane] += shock * state[DAY * WIDTH + lane]
        controls[2 * WIDTH + lane] += shock * state[2 * WIDTH + lane]
        controls[3 * WIDTH + lane] += shock * state[_MEAN * WIDTH + lane]
        controls[4 * WIDTH + lane] += shock * state[_GUSTY * WIDTH + lane]
        extreme = abs(_F(np.int32(places[lane] & np.uint32(1_023))) - _F(511.5)) / _F(256) - _F(1)
        controls[5 * WIDTH + lane] += extreme
        controls[6 * WIDTH + lane] += extreme * state[DAY * WIDTH + lane]
