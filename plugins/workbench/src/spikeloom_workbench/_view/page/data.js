// Reads the circuit that document.py put into the page, and holds what all scripts share.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const figure = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Makes an element. Strings among the children become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Returns a canvas's context, cleared, with a pixel of the page as its unit. */
function cleared(canvas) {
  const ratio = Math.min(devicePixelRatio, 2);
  const width = Math.round(canvas.clientWidth * ratio);
  const height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  context.globalAlpha = 1;
  return context;
}

/** Replaces each packed array within `value` by a typed array. */
async function unpack(value) {
  if (value === null || typeof value !== "object") return value;
  if (value.deflated) {
    const text = atob(value.deflated);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new globalThis[`${value.kind}Array`](await new Response(stream).arrayBuffer());
  }
  for (const [key, part] of Object.entries(value)) {
    if (typeof part === "object") value[key] = await unpack(part);
  }
  return value;
}

/** Returns a function that lists the rows in which `keys` has a given value below `count`. */
function rowsByKey(keys, count) {
  const firsts = new Uint32Array(count + 1);
  for (const key of keys) firsts[key + 1]++;
  for (let key = 0; key < count; key++) firsts[key + 1] += firsts[key];
  const rows = new Uint32Array(keys.length);
  const next = firsts.slice();
  keys.forEach((key, row) => (rows[next[key]++] = row));
  return (key) => rows.subarray(firsts[key], firsts[key + 1]);
}

/** The neurons and synapses in the page. A neuron is known by its row; `ids` has the circuit's. */
class Circuit {
  constructor({ neurons, synapses }) {
    this.neurons = neurons;
    this.synapses = synapses;
    this.count = neurons.ids.length;
    this.outgoing = rowsByKey(synapses.pre, this.count);
    this.incoming = rowsByKey(synapses.post, this.count);
  }

  name(neuron) {
    return this.neurons.names[neuron] ?? `neuron ${this.neurons.ids[neuron]}`;
  }

  label(column, neuron) {
    const { values, index } = this.neurons[column];
    return values[index[neuron]];
  }

  /** Returns the neurons with that id, then those with that name, then those that contain it. */
  find(text) {
    const wanted = text.trim().toLowerCase();
    const [byNumber, byName, byPart] = [[], [], []];
    for (let neuron = 0; wanted && neuron < this.count; neuron++) {
      const name = this.name(neuron).toLowerCase();
      if (String(this.neurons.ids[neuron]) === wanted) byNumber.push(neuron);
      else if (name === wanted) byName.push(neuron);
      else if (name.includes(wanted)) byPart.push(neuron);
    }
    return byNumber.concat(byName, byPart);
  }
}
