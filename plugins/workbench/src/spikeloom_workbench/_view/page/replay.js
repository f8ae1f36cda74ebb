// The recorded spikes and the clock that runs through them. Times count from the replay's start.

class Replay {
  /** The spikes of `ticks[i]` are `neurons` from `firsts[i]` up to `firsts[i + 1]`. */
  constructor({ start, length, ticks, firsts, neurons }, count) {
    Object.assign(this, { start: BigInt(start), length, ticks, firsts, neurons });
    Object.assign(this, { time: 0, playing: false, speed: 1 });
    this.totals = new Uint32Array(count);
    for (const neuron of neurons) this.totals[neuron]++;
  }

  get tick() {
    return Math.floor(this.time);
  }

  /** The present tick as the run counted it. */
  get label() {
    return figure(this.start + BigInt(this.tick));
  }

  /** Returns the neurons that fire on the present tick. */
  firing() {
    const row = this.#latest(this.tick);
    return this.ticks[row] === this.tick ? this.#neuronsOf(row) : [];
  }

  /** Yields the age and the neurons of each tick with spikes, going back less than `span`. */
  *recent(span) {
    for (let row = this.#latest(this.time); row >= 0 && this.time - this.ticks[row] < span; row--) {
      yield [this.time - this.ticks[row], this.#neuronsOf(row)];
    }
  }

  seek(tick) {
    this.time = clamp(tick, 0, this.length - 1);
    this.playing = false;
  }

  /** Goes to the next tick with a spike, or for a negative `direction` to the previous one. */
  step(direction) {
    const row = direction > 0 ? this.#latest(this.tick) + 1 : this.#latest(this.tick - 1);
    this.seek(this.ticks[row] ?? (direction > 0 ? this.length : 0));
  }

  toggle() {
    if (!this.playing && this.tick === this.length - 1) this.time = 0;
    this.playing = !this.playing;
  }

  advance(seconds) {
    this.time += seconds * this.speed;
    if (this.time >= this.length) this.seek(this.length);
  }

  #neuronsOf(row) {
    return this.neurons.subarray(this.firsts[row], this.firsts[row + 1]);
  }

  /** Returns the last row of `ticks` that is not after `time`, or -1. */
  #latest(time) {
    let [low, high] = [0, this.ticks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ticks[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
