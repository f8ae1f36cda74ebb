// Sorts the neurons into coloured groups: by model, by brick or by how often they fire.

const PALETTE = [
  "#4da3ff", "#ff9447", "#3ecf9a", "#e879c8", "#a995ff", "#c9d24b",
  "#4fd3e6", "#ff6f6f", "#c79a72", "#8fa8c8", "#8fdc6a", "#f5b8d0",
];
const HEAT = ["#46527a", "#4f74d9", "#2fb1c4", "#5fd384", "#d7df4a", "#ff9d3c"];

class Colouring {
  /** `index` has each neuron's group. Groups that are `places` get a name in the scene. */
  constructor(title, names, index, { colours = PALETTE, places = true } = {}) {
    Object.assign(this, { title, index, places });
    this.groups = names.map((name, i) => {
      return { name, colour: colours[i % colours.length], size: 0, shown: true };
    });
    for (const group of index) this.groups[group].size++;
  }

  static byLabel(title, { values, index }, nameOf) {
    const numbers = new Map();
    const merged = values.map((value) => {
      const name = nameOf(value);
      if (!numbers.has(name)) numbers.set(name, numbers.size);
      return numbers.get(name);
    });
    return new Colouring(title, [...numbers.keys()], index.map((value) => merged[value]));
  }

  static bySpikes(totals) {
    const most = totals.reduce((a, b) => Math.max(a, b));
    const width = Math.max(1, Math.ceil(most / (HEAT.length - 1)));
    const names = ["silent"];
    for (let low = 1; low <= most; low += width) {
      const high = Math.min(low + width - 1, most);
      names.push((high > low ? `${figure(low)} to ` : "") + counted(high, "spike"));
    }
    const index = totals.map((total) => Math.ceil(total / width));
    return new Colouring("spike count", names, index, { colours: HEAT, places: false });
  }

  groupOf(neuron) {
    return this.groups[this.index[neuron]];
  }
}

/** Returns every colouring that the circuit allows. Nested bricks give one for each level. */
function colouringsOf({ neurons }, replay) {
  const colourings = [Colouring.byLabel("model", neurons.model, (name) => name)];
  const levelsOf = (name) => (name ? name.split("/").length : 0);
  const deepest = neurons.brick.values.reduce((most, name) => Math.max(most, levelsOf(name)), 0);
  for (let level = 1; level <= deepest; level++) {
    const title = level === deepest ? "brick" : `brick, level ${level}`;
    const outer = (name) => (name ? name.split("/", level).join("/") : "(no brick)");
    colourings.push(Colouring.byLabel(title, neurons.brick, outer));
  }
  return replay ? [...colourings, Colouring.bySpikes(replay.totals)] : colourings;
}

/** Returns the finest colouring by place that the palette can tell apart. */
function firstColouring(colourings) {
  const telling = colourings.filter(({ places, groups }) => places && groups.length > 1);
  const distinct = telling.findLast(({ groups }) => groups.length <= PALETTE.length);
  return distinct ?? telling[0] ?? colourings[0];
}
