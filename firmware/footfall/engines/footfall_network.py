"""The default engine's network: is this walking, and which detectors are to be believed?

Features feed a hidden layer, which feeds a gated memory; both vote among the candidate counts.
Every layer has 16 outputs. Values are in 1/32; weights are bytes in 1/64, with 128 for zero.
"""

import micropython
from micropython import const

_FEATURES = const(84)
FEATURE_COUNT = const(_FEATURES)
_WIDTH = const(16)
_CANDIDATES = const(_WIDTH - 1)  # the last vote is for "not walking"

# Where things are in `cells`, in bytes. The observer writes the features and candidates.
_BIASES = const(0)  # 16 bits for each output of the four layers
_FINE_MEMORY = const(_BIASES + 8 * _WIDTH)  # 16 bits each, so that slow leaks survive rounding
_OUTPUTS = const(_FINE_MEMORY + 2 * _WIDTH)  # 32 bits for each output of two layers
_HIDDEN = const(_OUTPUTS + 8 * _WIDTH)
_MEMORY = const(_HIDDEN + _WIDTH)
_INPUTS = const(_MEMORY + _WIDTH)
INPUTS_AT = const(_INPUTS)
CELL_BYTES = const(_INPUTS + _FEATURES + _CANDIDATES)

# Where each later layer's weights start.
_GATE_WEIGHTS = const(_FEATURES * _WIDTH)
_UPDATE_WEIGHTS = const(_GATE_WEIGHTS + 2 * _WIDTH * _WIDTH)
_VOTE_WEIGHTS = const(_UPDATE_WEIGHTS + 2 * _WIDTH * _WIDTH)

# What stands for zero, in values that must be stored as positive.
_BIAS_ZERO = const(1 << 15)
_OUTPUT_ZERO = const(1 << 17)
_FINE_ZERO = const(1 << 14)


@micropython.viper
def _layer(weights: ptr8, value: int, inputs: ptr8, biases: ptr16, outputs: ptr32):
    """Weigh `value` inputs. It then holds each in turn: only two locals live in registers."""
    end = uint(inputs) + value
    total = 0
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0
    s8 = s9 = s10 = s11 = s12 = s13 = s14 = s15 = 0
    while uint(inputs) < end:
        value = inputs[0]
        if value:
            total = value + total
            s0 = weights[0] * value + s0
            s1 = weights[1] * value + s1
            s2 = weights[2] * value + s2
            s3 = weights[3] * value + s3
            s4 = weights[4] * value + s4
            s5 = weights[5] * value + s5
            s6 = weights[6] * value + s6
            s7 = weights[7] * value + s7
            s8 = weights[8] * value + s8
            s9 = weights[9] * value + s9
            s10 = weights[10] * value + s10
            s11 = weights[11] * value + s11
            s12 = weights[12] * value + s12
            s13 = weights[13] * value + s13
            s14 = weights[14] * value + s14
            s15 = weights[15] * value + s15
        weights = ptr8(uint(weights) + _WIDTH)
        inputs = ptr8(uint(inputs) + 1)
    value = _OUTPUT_ZERO - _BIAS_ZERO - 2 * total
    outputs[0] = (s0 >> 6) + biases[0] + value
    outputs[1] = (s1 >> 6) + biases[1] + value
    outputs[2] = (s2 >> 6) + biases[2] + value
    outputs[3] = (s3 >> 6) + biases[3] + value
    outputs[4] = (s4 >> 6) + biases[4] + value
    outputs[5] = (s5 >> 6) + biases[5] + value
    outputs[6] = (s6 >> 6) + biases[6] + value
    outputs[7] = (s7 >> 6) + biases[7] + value
    outputs[8] = (s8 >> 6) + biases[8] + value
    outputs[9] = (s9 >> 6) + biases[9] + value
    outputs[10] = (s10 >> 6) + biases[10] + value
    outputs[11] = (s11 >> 6) + biases[11] + value
    outputs[12] = (s12 >> 6) + biases[12] + value
    outputs[13] = (s13 >> 6) + biases[13] + value
    outputs[14] = (s14 >> 6) + biases[14] + value
    outputs[15] = (s15 >> 6) + biases[15] + value


@micropython.viper
def forget(cells: ptr8):
    fine = ptr16(uint(cells) + _FINE_MEMORY)
    for unit in range(_WIDTH):
        fine[unit] = _FINE_ZERO
        cells[_MEMORY + unit] = _FINE_ZERO >> 8


@micropython.viper
def _remember(outputs: ptr32, fine: ptr16, memory: ptr8):
    for unit in range(_WIDTH):
        gate = outputs[unit] - (_OUTPUT_ZERO - 64)
        if gate < 2:
            gate = 2
        elif gate > 128:
            gate = 128
        update = outputs[_WIDTH + unit] - _OUTPUT_ZERO
        update = (update << 14) // (32 + (update if update > 0 else 0 - update))
        level = fine[unit]
        level += (update + _FINE_ZERO - level) * gate >> 7
        fine[unit] = level
        memory[unit] = (level + 128) >> 8


@micropython.viper
def _tally(votes: ptr32, candidates: ptr8) -> int:
    best = 0
    for vote in range(_WIDTH):
        if votes[vote] > best:
            best = votes[vote]
    total = 0
    steps = 0
    weight = 0
    for vote in range(_WIDTH):
        # A softmax: the weight halves for each 32 of `behind`.
        behind = (best - votes[vote]) * 185 >> 7
        weight = (64 - (behind & 31)) << 6 >> (behind >> 5) if behind < 384 else 0
        total += weight
        if vote < _CANDIDATES:
            steps += weight * candidates[vote]
    return ((steps << 6) + (total >> 1)) // total << 8 | 255 * (total - weight) // total


@micropython.viper
def judge(cells: ptr8, weights: ptr8) -> int:
    """Return the window's steps, in 1/256, above a byte for how sure it is of walking."""
    base = uint(cells)
    outputs = ptr32(base + _OUTPUTS)
    _layer(weights, _FEATURES, base + _INPUTS, base + _BIASES, outputs)
    for unit in range(_WIDTH):
        value = outputs[unit] - _OUTPUT_ZERO
        cells[_HIDDEN + unit] = 0 if value < 0 else value if value < 255 else 255
    both = base + _HIDDEN
    _layer(uint(weights) + _GATE_WEIGHTS, 2 * _WIDTH, both, base + _BIASES + 2 * _WIDTH, outputs)
    updates = base + _OUTPUTS + 4 * _WIDTH
    _layer(uint(weights) + _UPDATE_WEIGHTS, 2 * _WIDTH, both, base + _BIASES + 4 * _WIDTH, updates)
    _remember(outputs, base + _FINE_MEMORY, base + _MEMORY)
    _layer(uint(weights) + _VOTE_WEIGHTS, 2 * _WIDTH, both, base + _BIASES + 6 * _WIDTH, outputs)
    return int(_tally(outputs, base + _INPUTS + _FEATURES))
