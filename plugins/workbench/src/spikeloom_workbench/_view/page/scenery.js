// Draws what changes only when the camera moves: the synapses, and the neurons at rest.

const MOST_LINES = 5000;
const MOST_LINES_IN_MOTION = 600;
const MOST_ARROWS = 300;
const [EXCITING, INHIBITING] = ["exciting", "inhibiting"].map((name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`),
);

/** Returns a function that gives a colour's small picture, which `paint` makes only once. */
function sprites(paint) {
  const made = new Map();
  return (colour) => {
    if (!made.has(colour)) {
      const context = element("canvas", { width: 64, height: 64 }).getContext("2d");
      context.fillStyle = paint(context, colour);
      context.arc(32, 32, 32, 0, 2 * Math.PI);
      context.fill();
      made.set(colour, context.canvas);
    }
    return made.get(colour);
  };
}

const sphere = sprites((context, colour) => {
  const shading = context.createRadialGradient(23, 21, 0, 28, 27, 52);
  shading.addColorStop(0, "#d5def2");
  shading.addColorStop(0.16, colour);
  shading.addColorStop(1, "#070a12");
  return shading;
});

function stamp(context, sprite, x, y, radius) {
  context.drawImage(sprite, x - radius, y - radius, 2 * radius, 2 * radius);
}

function square(context, x, y, radius) {
  context.fillRect(x - 0.7 * radius, y - 0.7 * radius, 1.4 * radius, 1.4 * radius);
}

/** Draws some rows of the synapses, the more faintly the more they cover, with arrows if few. */
function drawSynapses(context, { circuit, camera }, rows, strength) {
  const { pre, post, weight } = circuit.synapses;
  const { x, y, radius } = camera;
  const lengthOf = (row) => Math.hypot(x[post[row]] - x[pre[row]], y[post[row]] - y[pre[row]]);
  const ink = rows.reduce((sum, row) => sum + lengthOf(row), 1);
  context.globalAlpha = clamp(strength / Math.sqrt(ink), 0.05, 0.8);
  context.lineWidth = 1 / context.getTransform().a; // Lines of one pixel are by far the fastest.
  for (const row of rows) {
    const [from, to] = [pre[row], post[row]];
    context.strokeStyle = context.fillStyle = weight[row] < 0 ? INHIBITING : EXCITING;
    context.beginPath();
    if (from === to) {
      context.arc(x[to] + radius[to], y[to] - radius[to], radius[to], 0, 2 * Math.PI);
    } else {
      context.moveTo(x[from], y[from]);
      context.lineTo(x[to], y[to]);
    }
    context.stroke();
    if (rows.length <= MOST_ARROWS) drawArrowhead(context, camera, from, to);
  }
  context.globalAlpha = 1;
}

function drawArrowhead(context, { x, y, radius }, from, to) {
  const length = Math.hypot(x[to] - x[from], y[to] - y[from]);
  if (length < 2 * radius[to] + 10) return;
  const [alongX, alongY] = [(x[to] - x[from]) / length, (y[to] - y[from]) / length];
  context.beginPath();
  for (const [behind, aside] of [[0, 0], [8, 3], [8, -3]]) {
    const back = radius[to] + behind;
    context.lineTo(x[to] - alongX * back - alongY * aside, y[to] - alongY * back + alongX * aside);
  }
  context.fill();
}

/** While the camera is `moving`, a large circuit is drawn more coarsely. */
function drawScenery(view, moving) {
  const { circuit, camera, colouring, visible } = view;
  const context = cleared(byId("scenery"));
  if (byId("show-synapses").checked) {
    const { pre, post } = circuit.synapses;
    const most = moving ? MOST_LINES_IN_MOTION : MOST_LINES;
    const rows = [];
    for (let row = 0; row < pre.length && rows.length < most; row++) {
      if (visible[pre[row]] && visible[post[row]]) rows.push(row);
    }
    drawSynapses(context, view, rows, 55);
  }
  const coarse = moving && circuit.count > 3000;
  const { clientWidth, clientHeight } = context.canvas;
  for (const neuron of camera.farToNear) {
    const [x, y, radius] = [camera.x[neuron], camera.y[neuron], camera.radius[neuron]];
    const outside = Math.max(-x, -y, x - clientWidth, y - clientHeight) > radius;
    if (!visible[neuron] || outside) continue;
    const { colour } = colouring.groupOf(neuron);
    context.globalAlpha = clamp((view.replay ? 0.68 : 0.85) + 0.25 * camera.depth[neuron], 0, 1);
    if (coarse && radius < 5) {
      context.fillStyle = colour;
      square(context, x, y, radius);
    } else {
      stamp(context, sphere(colour), x, y, radius);
    }
  }
}
