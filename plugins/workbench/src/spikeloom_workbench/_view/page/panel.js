// The words around the picture: summary, legend, notes, search, and the facts on a neuron.

const MOST_LEGEND_ROWS = 200;
const MOST_LISTED = 6;

const brief = (number) => String(Number.isInteger(number) ? number : Number(number.toPrecision(5)));
const hint = (text, tag = "p") => element(tag, { className: "hint" }, text);

function setUpPanel(view, notes) {
  const { circuit, replay, colourings } = view;
  const { neurons, synapses } = circuit;
  const sizes = [counted(neurons.total, "neuron"), counted(synapses.total, "synapse")];
  if (replay) {
    sizes.push(`${counted(replay.neurons.length, "spike")} in ${counted(replay.length, "tick")}`);
  }
  byId("summary").textContent = sizes.join(", ");
  showNotes(view, notes);

  const choice = byId("colour");
  choice.append(...colourings.map(({ title }) => new Option(title)));
  choice.selectedIndex = colourings.indexOf(view.colouring);
  choice.onchange = () => {
    view.colourBy(colourings[choice.selectedIndex]);
    showLegend(view);
  };
  showLegend(view);

  const search = byId("search");
  search.oninput = () => showMatches(view, search.value);
  search.onkeydown = ({ key }) => {
    const [best] = circuit.find(search.value);
    if (key === "Enter" && best !== undefined) view.select(best);
  };
  byId("show-synapses").onchange = byId("show-names").onchange = () => view.redraw();
}

function showNotes({ circuit, replay }, given) {
  const notes = [...given];
  if (circuit.synapses.pre.length > MOST_LINES) {
    const advice = "Point at a neuron to see its own.";
    notes.push(`A sample of ${figure(MOST_LINES)} synapses is drawn at once. ${advice}`);
  }
  const addSent = (sum, spikes, neuron) => sum + spikes * circuit.outgoing(neuron).length;
  if (!replay) {
    notes.push("There is no run to replay.");
  } else if (replay.totals.reduce(addSent, 0) > MOST_PULSES) {
    notes.push(`At most ${figure(MOST_PULSES)} spikes are drawn in flight at once.`);
  }
  if (!notes.length) notes.push("Nothing.");
  byId("notes").append(...notes.map((note) => element("li", {}, note)));
}

function showLegend(view) {
  const groups = view.colouring.groups.filter(({ size }) => size);
  const rows = groups.slice(0, MOST_LEGEND_ROWS).map((group) => {
    const box = element("input", { type: "checkbox", checked: group.shown });
    box.style.accentColor = group.colour;
    box.onchange = () => {
      group.shown = box.checked;
      view.colourBy(view.colouring);
    };
    const name = element("span", { title: group.name }, group.name);
    const size = element("small", {}, figure(group.size));
    return element("li", {}, element("label", {}, box, name, size));
  });
  const unlisted = groups.length - rows.length;
  if (unlisted) rows.push(hint(`and ${figure(unlisted)} more`, "li"));
  byId("legend").replaceChildren(...rows);
}

/** Returns a neuron's name and a table of its facts. */
function factsOn({ circuit, replay }, neuron, { parameters }) {
  const { neurons } = circuit;
  const position = [...(neurons.positions?.subarray(3 * neuron, 3 * neuron + 3) ?? [NaN])];
  const facts = [
    ["id", String(neurons.ids[neuron])],
    ["model", circuit.label("model", neuron)],
    ["brick", circuit.label("brick", neuron)],
    ["position", position.some(Number.isNaN) ? null : position.map(brief).join(", ")],
    ["synapses", `${figure(neurons.fanIn[neuron])} in, ${figure(neurons.fanOut[neuron])} out`],
    ["spikes", replay && figure(replay.totals[neuron])],
  ];
  for (const [name, values] of parameters ? neurons.parameters : []) {
    if (!Number.isNaN(values[neuron])) facts.push([name, brief(values[neuron])]);
  }
  const cells = facts
    .filter(([, value]) => value)
    .flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
  return [element("h3", {}, circuit.name(neuron)), element("dl", {}, ...cells)];
}

function linkTo(view, neuron, remark) {
  const onclick = () => {
    view.select(neuron);
    byId("overlay").focus(); // The button is gone, and the keyboard must not lose its place.
  };
  const name = view.circuit.name(neuron);
  const parts = [element("span", {}, name), element("small", {}, remark)];
  return element("button", { onclick, title: name }, ...parts);
}

function showMatches(view, text) {
  if (!text.trim()) return view.select(null);
  const found = view.circuit.find(text);
  const { ids } = view.circuit.neurons;
  const links = found.slice(0, MOST_LISTED).map((each) => linkTo(view, each, `id ${ids[each]}`));
  byId("details").replaceChildren(hint(`${counted(found.length, "neuron")} found`), ...links);
}

/** Returns links to the far `ends` of the strongest of some synapses, out of `total`. */
function strongest(view, title, rows, ends, total) {
  const { weight, delay } = view.circuit.synapses;
  const sorted = rows.slice().sort((a, b) => Math.abs(weight[b]) - Math.abs(weight[a]));
  const links = [...sorted.subarray(0, MOST_LISTED)].map((row) => {
    const synapse = `weight ${brief(weight[row])}, delay ${figure(delay[row])}`;
    return linkTo(view, ends[row], synapse);
  });
  const among = rows.length < total ? `, of the ${figure(rows.length)} in the view` : "";
  return links.length ? [hint(title + among), ...links] : [];
}

function showDetails(view) {
  const { circuit, selected } = view;
  if (selected === null) return byId("details").replaceChildren();
  const { pre, post } = circuit.synapses;
  const { fanIn, fanOut } = circuit.neurons;
  byId("details").replaceChildren(
    ...factsOn(view, selected, { parameters: true }),
    ...strongest(view, "Strongest inputs", circuit.incoming(selected), pre, fanIn[selected]),
    ...strongest(view, "Strongest outputs", circuit.outgoing(selected), post, fanOut[selected]),
  );
}

function showTooltip(view) {
  const { camera, hovered } = view;
  const tooltip = byId("tooltip");
  tooltip.hidden = hovered === null;
  if (hovered === null) return;
  tooltip.replaceChildren(...factsOn(view, hovered, { parameters: false }));
  const beside = (at, size, room) =>
    `${Math.max(0, at + 16 + size < room ? at + 16 : at - 16 - size)}px`;
  tooltip.style.left = beside(camera.x[hovered], tooltip.offsetWidth, camera.canvas.clientWidth);
  tooltip.style.top = beside(camera.y[hovered], tooltip.offsetHeight, camera.canvas.clientHeight);
}
