# A description of version 1, with each kind of entry that needs no other file.
version: 1
seed: 5

templates:
  layer: {model: lif, shape: [2, 2], spacing: 0.5, threshold: {uniform: [0.5, 0.9]}}
  column:
    parts:
      low: layer
      high: {template: layer, at: [0, 0, 1]}
    wiring:
      - {from: low, to: high, pattern: one_to_one, delay: [1, 2, 3, 4]}
    policies:
      - {when: rest, neurons: high, set: {learning: false, reward: 0.5}}

parts:
  œil: {model: poisson, shape: 3, rate: 0.25, at: [0, 0, -1]}
  columns: {template: column, copies: 2, pitch: 2}

wiring:
  - from: œil
    to: columns/low
    pattern: random
    probability: 0.5
    weight: {normal: {mean: 0.5, deviation: 0.2, low: 0}}
    rule: {pair_stdp: {low: 0, high: 1}}
  - from: columns/high
    to: columns/high
    pattern: by_distance
    radius: 2
    loops: false
    weight: -0.25
    delay: {proportional: [2, 1]}
  - from: œil[0:2]
    to: ["columns[0]/low[1, 1]", "columns[1]/high[0]"]
    pattern: explicit
    pairs: [[0, 0], [1, 2]]
    weight: [0.5, 1e-1]
  - {from: œil, to: columns/high, weight: 0.125}

triggers:
  rest: {after: lesson, ticks: 4}
  lesson: {at: 2, every: 10, until: end}
  end: 30

policies:
  - {when: lesson, neurons: "*", set: {learning: true}}
  - {when: [35, 20], neurons: œil, set: {rate: [0, 1, 2]}}

inputs:
  œil: œil
outputs:
  top: columns/high
  count: {neurons: "columns[0]/low[0, 0]", coding: count, high: 9, start: 1}
