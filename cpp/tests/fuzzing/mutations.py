"""Circuit files with random changes and repaired checksums."""

import copy
import json
import math
import random

import numpy as np

import spikeloom as sl
from cpp.tests.forging import Forgery, file_of, sealed
from cpp.tests.samples import CODINGS, MODELS, echo, mixture, paths

_WHOLES = [
    *range(-2, 9),
    *(2**power + step for power in (8, 16, 31, 32, 40, 53, 62, 63) for step in (-2, -1, 0)),
]
_REALS = [0.1, -0.0, 0.5, 1 - 2**-53, 5e-324, 1e-30, 1e308, -1e308, math.inf, -math.inf, math.nan]
_OTHERS = [
    *(None, True, False, [], {}, [0], [0, 2**61], "", "\ud83e", "\0", "1/3", "-1/0", "1e-37"),
    *(2**64, 2**126 - 1, 1 - 2**126, 2**127, "<i4", "<i8", "<f8", "|u1", "alarm"),
    *MODELS,
    *(coding.name for coding in CODINGS),
]
_SIZES = [0, 0, 1, 2, 7, 63, 64, 65, 255, 257, 1025]
_KINDS = ["array", "array", "ports", "ports", "size", "size", "layout", "header", "text"]


def mutants(count, *, seed):
    rng, alarmed, learning = random.Random(seed), echo(sl.OneHot(2)), echo(sl.OneHot(2))
    alarmed.outputs["Brick/alarm"] = sl.Terminal(sl.Alarm("No.", shape=1), np.array([3]), 2)
    learning.connect(0, 1, rule="pair_stdp")
    learning.schedule(3, [0], bias=1)
    circuits = [paths(), mixture(0, size=3, fan_out=2), alarmed, learning, *map(echo, CODINGS)]
    files = list(map(file_of, circuits))
    for _ in range(count):
        yield _mutant(rng, Forgery(rng.choice(files[:2] if rng.random() < 0.3 else files)))


def _mutant(rng, forged):
    kinds = rng.choices(_KINDS, k=rng.choice([1, 1, 1, 2, 3]))
    if "size" in kinds:
        _resize(rng, forged)
    for _ in range(kinds.count("array") * rng.randint(1, 3)):
        _change_array(rng, forged)
    for _ in range(kinds.count("layout")):
        _change_layout(rng, forged)
    header, data = forged.parts()
    ports = header["fields"][rng.choice(["inputs", "outputs"])]
    for _ in range(kinds.count("ports") * rng.randint(1, 2)):
        _change_json(rng, ports or header)
    for _ in range(kinds.count("header") * rng.randint(1, 2)):
        _change_json(rng, header)
    text = bytearray(json.dumps(header).encode())
    if "text" in kinds:
        at = rng.randrange(len(text))
        letters = rng.choices(b'{}[]",:\\u-+.e09 \0\xff', k=rng.randrange(4))
        text[at : at + rng.choice([0, 1, 1, 9, len(text)])] = letters
    return sealed(bytes(text), data)


def _change_array(rng, forged):
    name = rng.choice(list(forged.arrays))
    values = forged.arrays[name]
    if values.dtype == float:
        value = rng.choice(_REALS + _WHOLES)
    else:
        values = forged.arrays[name] = values.astype(np.int64)
        value = min(rng.choice(_WHOLES), 2**63 - 1)
    if rng.random() < 0.3:
        forged.constant(name, value, len(values))
    elif len(values):
        values[rng.randrange(len(values))] = value


def _change_layout(rng, forged):
    """Store an array in another type, as a constant, or with another's values."""
    name, other = rng.choices(list(forged.arrays), k=2)
    values = forged.arrays[name]
    with np.errstate(invalid="ignore"):
        recast = values.astype(rng.choice(["|u1", "<i4", "<i8", "<f8"]))
    forged.arrays[name] = rng.choice([recast, np.resize(forged.arrays[other], len(values))])
    if rng.random() < 0.3:
        forged.claims[name] = {"rows": len(values), "constant": True}
        forged.arrays[name] = np.resize(forged.arrays[name], 1)


def _resize(rng, forged):
    """Change a port's or the circuit's size with all that must agree, which chance never would."""
    size, side = rng.choice(_SIZES), rng.choice(["inputs", "outputs"])
    if forged.fields[side] and rng.random() < 0.6:
        name, port = rng.choice(list(forged.fields[side].items()))
        if shape := port["settings"].get("shape"):
            lines = len(forged.arrays[f"{side}/{name}"]) // math.prod(shape) * size
            port["settings"]["shape"] = [size]
            forged.arrays[f"{side}/{name}"] = np.resize(forged.arrays[f"{side}/{name}"], lines)
        return
    count, synapses = forged.fields["neurons"] + size, rng.choice(_SIZES)
    forged.fields.update(neurons=count, synapses=synapses)
    for name, values in forged.arrays.items():
        if name in ("model", "brick") or name.startswith("parameter/"):
            forged.arrays[name] = np.resize(values, count)
        elif name in ("pre", "weight", "delay", "rule"):
            forged.arrays[name] = np.resize(values, synapses)
    posts = sorted(rng.choices(range(count)[-rng.choice([1, 3, count]) :], k=synapses))
    forged.arrays["first_synapse"] = np.searchsorted(posts, np.arange(count + 1))
    forged.arrays["row"] = np.arange(synapses)


def _places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from _places(value)


def _change_json(rng, root):
    if places := list(_places(root)):
        node, key = rng.choice(places)
        if rng.random() < 0.05:
            del node[key]
        else:
            node[key] = copy.deepcopy(rng.choice(rng.choice([_WHOLES, _WHOLES, _REALS, _OTHERS])))
