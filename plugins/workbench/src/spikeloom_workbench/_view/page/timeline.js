// The bar below the picture: play, step, scrub and speed, over a chart of the activity.

const PLAYING_SECONDS = 30; // The first speed plays a long run in about this time.

function setUpTimeline(view) {
  const { replay } = view;
  byId("timeline").hidden = false;
  const on = (id, event, action) =>
    byId(id).addEventListener(event, ({ target }) => {
      action(Number(target.value));
      view.refresh();
    });
  on("play", "click", () => replay.toggle());
  on("back", "click", () => replay.step(-1));
  on("forward", "click", () => replay.step(1));
  on("scrub", "input", (tick) => replay.seek(tick));
  on("speed", "change", (speed) => (replay.speed = speed));
  byId("scrub").max = replay.length - 1;

  const speeds = [];
  for (let decade = 1; decade <= Math.max(10, replay.length / 3); decade *= 10) {
    speeds.push(decade, 3 * decade);
  }
  replay.speed = speeds.find((speed) => speed >= Math.max(3, replay.length / PLAYING_SECONDS));
  byId("speed").append(...speeds.map((speed) => new Option(`${counted(speed, "tick")}/s`, speed)));
  byId("speed").value = replay.speed;
  new ResizeObserver(() => drawActivity(replay)).observe(byId("activity"));
}

function showTime(replay) {
  byId("play").textContent = replay.playing ? "Pause" : "Play";
  byId("scrub").value = replay.tick;
  byId("scrub").setAttribute("aria-valuetext", `tick ${replay.label}`);
  byId("tick").textContent = `tick ${replay.label}`;
  byId("firing").textContent = counted(replay.firing().length, "spike");
}

/** Draws the spikes per tick, in bars of equally many ticks. */
function drawActivity({ ticks, firsts, length }) {
  const context = cleared(byId("activity"));
  const { clientWidth, clientHeight } = context.canvas;
  const ticksPerBar = Math.ceil(length / Math.max(1, clientWidth / 3));
  const bars = new Float64Array(Math.ceil(length / ticksPerBar));
  ticks.forEach((tick, row) => {
    bars[Math.floor(tick / ticksPerBar)] += firsts[row + 1] - firsts[row];
  });
  const most = Math.max(...bars);
  const tickWidth = clientWidth / Math.max(1, length - 1);
  context.fillStyle = "#4f74b8";
  bars.forEach((spikes, bar) => {
    const height = spikes && Math.max(2, (spikes / most) * (clientHeight - 6));
    const left = (bar * ticksPerBar - 0.4) * tickWidth;
    context.fillRect(left, clientHeight - height, 0.8 * ticksPerBar * tickWidth, height);
  });
}
