// Turns the mouse, fingers and keys into moves of the camera, of the selection and of the clock.

const RADIANS_PER_PIXEL = 0.007;
const PIXELS_PER_KEY = 20;
const ZOOM_STEP = 1.3;
const CLICK_PIXELS = 4;

function drag(view, x, y, shifting) {
  if (shifting) view.camera.shift(x, y);
  else view.camera.rotate(x * RADIANS_PER_PIXEL, y * RADIANS_PER_PIXEL);
  view.move();
}

function zoom(view, factor, x, y) {
  view.camera.zoomBy(factor, x, y);
  view.move();
}

function goHome(view) {
  view.camera.reset();
  view.redraw();
}

function setUpPointer(view) {
  const canvas = byId("overlay");
  const down = new Map();
  let travelled = 0;
  const under = ({ offsetX, offsetY }) => view.camera.pick(offsetX, offsetY, view.visible);

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
    travelled = down.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = (event) => {
    const before = down.get(event.pointerId);
    if (!before) return view.hover(under(event));
    const now = { x: event.offsetX, y: event.offsetY };
    const [x, y] = [now.x - before.x, now.y - before.y];
    const other = [...down.values()].find((finger) => finger !== before);
    down.set(event.pointerId, now);
    travelled += Math.hypot(x, y);
    if (other) {
      const gap = (finger) => Math.max(1, Math.hypot(finger.x - other.x, finger.y - other.y));
      zoom(view, gap(now) / gap(before), (now.x + other.x) / 2, (now.y + other.y) / 2);
      drag(view, x / 2, y / 2, true);
    } else if (travelled > CLICK_PIXELS) {
      drag(view, x, y, event.shiftKey || event.buttons > 1);
    }
  };
  canvas.onpointerup = (event) => {
    if (down.delete(event.pointerId) && travelled <= CLICK_PIXELS) view.select(under(event));
  };
  canvas.onpointercancel = (event) => down.delete(event.pointerId);
  canvas.onpointerleave = () => view.hover(null);
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(view, ZOOM_STEP ** (-pixels / 100), event.offsetX, event.offsetY);
  };
  byId("zoom-in").onclick = () => zoom(view, ZOOM_STEP);
  byId("zoom-out").onclick = () => zoom(view, 1 / ZOOM_STEP);
  byId("home").onclick = () => goHome(view);
}

function setUpKeys(view) {
  const arrow = (x, y) => (event) =>
    drag(view, x * PIXELS_PER_KEY, y * PIXELS_PER_KEY, event.shiftKey);
  const actions = new Map([
    ["arrowleft", arrow(-1, 0)],
    ["arrowright", arrow(1, 0)],
    ["arrowup", arrow(0, -1)],
    ["arrowdown", arrow(0, 1)],
    ["+", () => zoom(view, ZOOM_STEP)],
    ["=", () => zoom(view, ZOOM_STEP)],
    ["-", () => zoom(view, 1 / ZOOM_STEP)],
    ["0", () => goHome(view)],
    ["n", () => view.selectNext(1)],
    ["p", () => view.selectNext(-1)],
    ["escape", () => view.select(null)],
    [" ", () => view.replay?.toggle()],
    [",", () => view.replay?.step(-1)],
    [".", () => view.replay?.step(1)],
  ]);
  document.onkeydown = (event) => {
    const action = actions.get(event.key.toLowerCase());
    const free = event.target === document.body || event.target === byId("overlay");
    if (!action || !free || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
    view.refresh();
  };
}
