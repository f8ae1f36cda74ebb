// Holds the state of the page, and draws a frame only when something has changed.

const SETTLING_MILLISECONDS = 180;

class View {
  selected = null;
  hovered = null;
  #stale = true;
  #moving = false;
  #settling = 0;
  #requested = false;
  #lastFrame = null;

  constructor(data) {
    this.circuit = new Circuit(data);
    this.replay = data.replay && new Replay(data.replay, this.circuit.count);
    this.camera = new Camera(this.circuit, byId("overlay"));
    this.longestDelay = data.synapses.delay.reduce((a, b) => Math.max(a, b), 0);
    this.colourings = colouringsOf(this.circuit, this.replay);
    this.colourBy(firstColouring(this.colourings));
  }

  colourBy(colouring) {
    this.colouring = colouring;
    this.visible = Uint8Array.from(colouring.index, (group) => colouring.groups[group].shown);
    this.redraw();
  }

  hover(neuron) {
    if (neuron === this.hovered) return;
    this.hovered = neuron;
    showTooltip(this);
    this.refresh();
  }

  select(neuron) {
    this.selected = neuron;
    showDetails(this);
    if (neuron !== null && this.camera.reveal(neuron)) this.redraw();
    else this.refresh();
  }

  selectNext(direction) {
    const { count } = this.circuit;
    let neuron = this.selected ?? (direction > 0 ? -1 : 0);
    for (let tried = 0; tried < count; tried++) {
      neuron = (neuron + direction + count) % count;
      if (this.visible[neuron]) return this.select(neuron);
    }
  }

  /** Follows the camera with coarse frames, and draws a fine one when it rests. */
  move() {
    this.hover(null);
    this.#moving = true;
    clearTimeout(this.#settling);
    this.#settling = setTimeout(() => {
      this.#moving = false;
      this.redraw();
    }, SETTLING_MILLISECONDS);
    this.redraw();
  }

  /** Asks for a frame with new scenery. */
  redraw() {
    this.#stale = true;
    this.refresh();
  }

  /** Asks for a frame. The page counts as busy until its picture is final. */
  refresh() {
    if (!this.#requested) requestAnimationFrame((now) => this.#frame(now));
    this.#requested = true;
    byId("stage").setAttribute("aria-busy", true);
  }

  #frame(now) {
    const { replay } = this;
    this.#requested = false;
    // After a spell in a hidden tab, the replay goes on from where it was.
    if (replay?.playing) replay.advance(Math.min(0.5, (now - (this.#lastFrame ?? now)) / 1000));
    this.#lastFrame = replay?.playing ? now : null;
    if (this.#stale) {
      this.camera.project();
      this.captions = captionsOf(this);
      drawScenery(this, this.#moving);
      this.#stale = false;
    }
    drawOverlay(this);
    if (replay) showTime(replay);
    if (replay?.playing) this.refresh();
    else byId("stage").setAttribute("aria-busy", this.#moving);
  }
}

try {
  const data = await unpack(JSON.parse(byId("data").textContent));
  const view = new View(data);
  setUpPanel(view, data.notes);
  if (view.replay) setUpTimeline(view);
  setUpPointer(view);
  setUpKeys(view);
  new ResizeObserver(() => {
    if (!view.camera.moved) view.camera.fit();
    view.redraw();
  }).observe(byId("stage"));
} catch (error) {
  byId("summary").textContent = `This view cannot be shown (${error}). Try a newer browser.`;
  throw error;
}
