"""NIR's equations in plain NumPy, node by node, by forward Euler."""

import itertools
from collections import defaultdict

import nir
import numpy as np


def convolve(x, weight, stride, padding, dilation, groups):
    axes = x.ndim - 1
    stride, dilation = (np.broadcast_to(each, axes) for each in (stride, dilation))
    reach = dilation * (np.array(weight.shape[2:]) - 1)
    if isinstance(padding, str):
        pads = [(n // 2, n - n // 2) if padding == "same" else (0, 0) for n in reach]
    else:
        pads = [(n, n) for n in np.broadcast_to(padding, axes)]
    x = np.pad(x, [(0, 0), *pads])
    sides = (np.array(x.shape[1:]) - reach - 1) // stride + 1
    out = 0
    for tap in itertools.product(*map(range, weight.shape[2:])):
        cuts = zip(tap, dilation, stride, sides, strict=True)
        part = x[:, *(slice(k * d, k * d + (n - 1) * s + 1, s) for k, d, s, n in cuts)]
        kernel = weight[:, :, *tap].reshape(groups, -1, weight.shape[1]).astype(float)
        out = out + kernel @ part.reshape(groups, weight.shape[1], -1)
    return out.reshape(-1, *sides)


def evaluate(graph, inputs, dt, *, subtract=False, closing=()):
    """Return each node's values. The edges `closing` carry those of the step before."""
    if not isinstance(inputs, dict):
        inputs = dict.fromkeys(graph.inputs, inputs)
    values, states = defaultdict(list), defaultdict(dict)

    def value(name, step):
        node = graph.nodes[name]
        if step < 0:
            return np.zeros(node.output_type["output"])
        if len(values[name]) <= step:
            if isinstance(node, nir.Input):
                result = inputs[name][step].reshape(node.output_type["output"]).astype(float)
            else:
                edges = [edge for edge in graph.edges if edge[1] == name]
                x = sum(value(edge[0], step - (edge in closing)) for edge in edges)
                result = _step(node, x, states[name], dt, subtract)
            values[name].append(result)
        return values[name][step]

    for step, name in itertools.product(range(len(next(iter(inputs.values())))), graph.nodes):
        value(name, step)
    return {name: np.reshape(rows, (len(rows), -1)) for name, rows in values.items()}


def _step(node, x, state, dt, subtract):
    kind = type(node).__name__
    if kind in ("Affine", "Linear"):
        return node.weight.astype(float) @ x + getattr(node, "bias", 0)
    if kind.startswith("Conv"):
        y = convolve(x, node.weight, node.stride, node.padding, node.dilation, int(node.groups))
        return (y.T + node.bias).T
    if kind.endswith("Pool2d"):
        ones = np.ones((len(x), 1, *np.broadcast_to(node.kernel_size, 2)))
        y = convolve(x, ones, node.stride, node.padding, 1, len(x))
        return y / ones[0].size if kind == "AvgPool2d" else y
    if kind == "Delay":
        state.setdefault("past", []).insert(0, x)
        past = np.array([*state["past"], 0 * x])
        steps = np.minimum(np.rint(node.delay / dt).astype(int), len(past) - 1)
        return np.take_along_axis(past, steps[None], 0)[0]
    plain = {
        "Output": lambda: x,
        "Flatten": lambda: x.ravel(),
        "Scale": lambda: x * node.scale,
        "Threshold": lambda: 1.0 * (x > node.threshold),
    }
    if kind in plain:
        return plain[kind]()
    v = state.get("v", 0.0)
    if kind.startswith("Cuba"):
        current = state.get("current", 0.0)
        x = state["current"] = current + dt / np.float64(node.tau_syn) * (node.w_in * x - current)
    if kind in ("I", "IF"):
        v = v + dt * np.float64(node.r) * x
    else:
        tau = np.float64(node.tau_mem if kind.startswith("Cuba") else node.tau)
        v = v + dt / tau * (node.v_leak - v + node.r * x)
    if not kind.endswith("F"):
        state["v"] = v
        return v
    fired = v > node.v_threshold
    state["v"] = np.where(fired, v - node.v_threshold if subtract else node.v_reset, v)
    return 1.0 * fired
