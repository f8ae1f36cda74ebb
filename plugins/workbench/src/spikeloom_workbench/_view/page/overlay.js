// Draws what changes from frame to frame: spikes, the chosen neurons' synapses, and names.

const MOST_PULSES = 1500;
const MOST_LOOKUPS = 100000; // Bounds a frame's search for spikes in flight where delays are long.
const MOST_GLOWS = 2500; // Further spikes are plain squares, which are quicker to draw.
const MOST_NAMES = 80;

const glow = sprites((context, colour) => {
  const light = context.createRadialGradient(32, 32, 0, 32, 32, 32);
  light.addColorStop(0.3, "#ffffff");
  light.addColorStop(0.45, `${colour}b0`);
  light.addColorStop(1, `${colour}00`);
  return light;
});

function drawOverlay(view) {
  const context = cleared(byId("overlay"));
  if (view.selected !== null) {
    context.fillStyle = "#070a1280";
    context.fillRect(0, 0, context.canvas.clientWidth, context.canvas.clientHeight);
  }
  for (const neuron of new Set([view.selected, view.hovered])) {
    if (neuron !== null) drawNeighbourhood(context, view, neuron);
  }
  if (view.replay) {
    if (byId("show-synapses").checked) drawPulses(context, view);
    drawSpikes(context, view);
  }
  if (byId("show-names").checked) drawNames(context, view);
}

/** A neuron lights up on the tick of its spike, and then fades. */
function drawSpikes(context, { replay, camera, colouring, circuit, visible }) {
  const span = replay.playing ? Math.max(3, replay.speed / 6) : 3;
  const lit = new Uint8Array(circuit.count);
  let glows = 0;
  for (const [age, neurons] of replay.recent(span)) {
    const plain = glows + neurons.length > MOST_GLOWS;
    context.fillStyle = "#ffffff";
    context.globalAlpha = age < 1 ? 1 : (plain ? 0.2 : 0.6) * (1 - age / span);
    for (const neuron of neurons) {
      if (lit[neuron] || !visible[neuron]) continue;
      lit[neuron] = 1;
      glows++;
      const [x, y, radius] = [camera.x[neuron], camera.y[neuron], camera.radius[neuron]];
      if (plain) square(context, x, y, radius);
      else stamp(context, glow(colouring.groupOf(neuron).colour), x, y, 2.4 * radius + 1);
    }
  }
}

/** A spike in flight is a dot that has covered its share of the synapse's delay. */
function drawPulses(context, { replay, camera, circuit, visible, longestDelay }) {
  const { post, weight, delay } = circuit.synapses;
  const pulses = [];
  let lookups = 0;
  for (const [age, neurons] of replay.recent(longestDelay)) {
    for (const from of neurons) {
      const rows = visible[from] ? circuit.outgoing(from) : [];
      lookups += 1 + rows.length;
      for (const row of rows) {
        if (age < delay[row] && visible[post[row]]) pulses.push([from, row, age / delay[row]]);
      }
    }
    if (lookups > MOST_LOOKUPS) break;
  }
  const { x, y, radius } = camera;
  const stride = Math.max(1, pulses.length / MOST_PULSES);
  context.globalAlpha = pulses.length > 300 ? 0.55 : 1;
  for (let i = 0; i < pulses.length; i += stride) {
    const [from, row, share] = pulses[Math.floor(i)];
    const along = (values) => values[from] + share * (values[post[row]] - values[from]);
    const sprite = glow(weight[row] < 0 ? INHIBITING : EXCITING);
    stamp(context, sprite, along(x), along(y), 1.5 + 0.5 * radius[from]);
  }
}

function drawNeighbourhood(context, view, neuron) {
  const { circuit, camera, colouring } = view;
  const { pre, post } = circuit.synapses;
  const rows = [circuit.incoming(neuron), circuit.outgoing(neuron)].flatMap((side) => [
    ...side.subarray(0, MOST_LINES / 2),
  ]);
  drawSynapses(context, view, rows, 110);
  for (const each of new Set([...rows.flatMap((row) => [pre[row], post[row]]), neuron])) {
    const sprite = sphere(colouring.groupOf(each).colour);
    stamp(context, sprite, camera.x[each], camera.y[each], camera.radius[each]);
  }
  Object.assign(context, { strokeStyle: "#ffd479", lineWidth: 2 });
  context.beginPath();
  context.arc(camera.x[neuron], camera.y[neuron], camera.radius[neuron] + 4, 0, 2 * Math.PI);
  context.stroke();
}

/** Writes the captions in their order, leaving out those that would cover an earlier one. */
function drawNames(context, view) {
  Object.assign(context, { globalAlpha: 1, textAlign: "center", lineJoin: "round", lineWidth: 4 });
  Object.assign(context, { font: "12px system-ui, sans-serif", strokeStyle: "#070a12d0" });
  const taken = [];
  for (const { name, colour, x: anchor, y, beside } of view.captions) {
    const text = name.length > 32 ? `…${name.slice(-31)}` : name;
    const half = context.measureText(text).width / 2 + 4;
    const x = beside ? anchor - half : anchor;
    const clashes = (other) =>
      Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 12;
    if (taken.some(clashes)) continue;
    taken.push({ x, y, half });
    context.fillStyle = colour;
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}

/** Returns the names of the groups in sight, and of the neurons if they are few, with places. */
function captionsOf({ circuit, camera, colouring, visible }) {
  const { clientWidth, clientHeight } = camera.canvas;
  const tops = new Map();
  const named = [];
  for (const neuron of camera.farToNear) {
    const [x, y, radius] = [camera.x[neuron], camera.y[neuron], camera.radius[neuron]];
    if (!visible[neuron] || x < 0 || y < 0 || x > clientWidth || y > clientHeight) continue;
    const name = circuit.neurons.names[neuron];
    if (name) named.push({ name, colour: "#c5cee0", x: x - radius, y: y + 4, beside: true });
    const group = colouring.groupOf(neuron);
    if (!tops.has(group)) tops.set(group, { ...group, x: 0, y, seen: 0 });
    const top = tops.get(group);
    top.x += (x - top.x) / ++top.seen;
    top.y = Math.min(top.y, y - radius - 10);
  }
  const telling = colouring.places && colouring.groups.length > 1 && tops.size <= MOST_NAMES;
  const nearestFirst = named.length <= MOST_NAMES ? named.reverse() : [];
  return [...(telling ? tops.values() : []), ...nearestFirst];
}
