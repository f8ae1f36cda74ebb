# An eye under 25 columns. Two patches of light take turns, and the columns above them learn.
# Run it with: spikeloom run examples/columns.yaml --ticks 3000 --plot spikes.png
version: 1
seed: 1

templates:
  layer: {model: lif, shape: [3, 3], decay: 0.1, threshold: {uniform: [0.9, 1.1]}}
  column:
    parts:
      low: layer
      high: {template: layer, at: [0, 0, 3]}
      brake: {model: lif, decay: 0.1, at: [1, 1, 6]}
    wiring:
      - {from: low, to: high, pattern: random, fan_in: 4, weight: 0.4}
      - {from: high, to: brake, weight: 0.3}
      - {from: brake, to: low, weight: -0.5}

parts:
  eye: {model: poisson, shape: [19, 19], rate: 0.002}
  columns: {template: column, copies: [5, 5], pitch: 4, at: [0, 0, 3]}

wiring:
  - from: eye
    to: columns/low
    pattern: by_distance
    radius: 4
    probability: 0.6
    weight: {uniform: [0.1, 0.2]}
    rule:
      pair_stdp: {potentiation: 0.004, depression: 0.003, low: 0, high: 0.4}
  - from: columns/brake
    to: columns/high
    pattern: by_distance
    sigma: 4
    weight: -0.2
    delay: {proportional: [0.5, 1]}

triggers:
  left: {at: 0, every: 500}
  right: {after: left, ticks: 250}
  exam: 2000

policies:
  - {when: {every: 250}, neurons: eye, set: {rate: 0.002}}
  - {when: left, neurons: "eye[0:7, 0:7]", set: {rate: 0.06}}
  - {when: right, neurons: "eye[12:19, 8:15]", set: {rate: 0.06}}
  - {when: exam, neurons: columns, set: {learning: false}}
