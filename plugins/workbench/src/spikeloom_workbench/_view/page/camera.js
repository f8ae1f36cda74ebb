// Projects the neurons onto the screen: x points right, y up and z at the viewer.

const EYE_DISTANCE = 4; // The neurons lie within 1 of the origin.

class Camera {
  constructor(circuit, canvas) {
    this.points = circuit.neurons.points;
    this.spacing = circuit.neurons.spacing;
    this.canvas = canvas;
    for (const column of ["x", "y", "depth", "radius"]) {
      this[column] = new Float32Array(circuit.count);
    }
    this.farToNear = Uint16Array.from(this.x.keys());
    this.reset();
  }

  /** Looks at a flat circuit from the front and at others from an angle, with all in sight. */
  reset() {
    const flat = this.points.every((value, i) => i % 3 < 2 || Math.abs(value) < 0.01);
    [this.yaw, this.pitch] = flat ? [0, 0] : [0.62, 0.3];
    this.fit();
  }

  fit() {
    Object.assign(this, { zoom: 1, shiftX: 0, shiftY: 0, unit: 1, moved: false });
    const [left, right, top, bottom] = this.#bounds();
    const { clientWidth, clientHeight } = this.canvas;
    const fitting = Math.min(clientWidth / (right - left), clientHeight / (bottom - top));
    this.unit = 0.8 * Math.min(fitting, Math.max(clientWidth, clientHeight));
    this.shiftX = (-this.unit * (left + right)) / 2;
    this.shiftY = (-this.unit * (top + bottom)) / 2;
  }

  rotate(yaw, pitch) {
    this.yaw += yaw;
    this.pitch = clamp(this.pitch + pitch, -Math.PI / 2, Math.PI / 2);
    this.moved = true;
  }

  shift(x, y) {
    this.shiftX += x;
    this.shiftY += y;
    this.moved = true;
  }

  /** Zooms so that the point of the screen at x, y stays where it is. */
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const growth = clamp(this.zoom * factor, 0.2, 2000) / this.zoom - 1;
    this.zoom *= 1 + growth;
    this.shift(
      growth * (this.shiftX + this.canvas.clientWidth / 2 - x),
      growth * (this.shiftY + this.canvas.clientHeight / 2 - y),
    );
  }

  /** Moves a neuron to the middle, unless it is in sight. Returns whether it had to. */
  reveal(neuron) {
    const { clientWidth, clientHeight } = this.canvas;
    const [x, y] = [clientWidth / 2 - this.x[neuron], clientHeight / 2 - this.y[neuron]];
    const outside = Math.abs(x) > clientWidth / 2 || Math.abs(y) > clientHeight / 2;
    if (outside) this.shift(x, y);
    return outside;
  }

  project() {
    const { clientWidth, clientHeight } = this.canvas;
    const scale = this.unit * this.zoom;
    const radius = clamp(0.3 * this.spacing * scale, 1.3, 11);
    this.#place(scale, clientWidth / 2 + this.shiftX, clientHeight / 2 + this.shiftY, radius);
    this.farToNear.sort((a, b) => this.depth[a] - this.depth[b]);
  }

  /** Returns the foremost visible neuron under a point, or else one close by, or else null. */
  pick(x, y, visible) {
    let [found, nearest] = [null, 8];
    for (const neuron of this.farToNear) {
      const gap = Math.hypot(this.x[neuron] - x, this.y[neuron] - y) - this.radius[neuron];
      if (visible[neuron] && gap <= nearest) [found, nearest] = [neuron, Math.max(gap, 0)];
    }
    return found;
  }

  #bounds() {
    this.#place(1, 0, 0, 0);
    const least = (values) => values.reduce((a, b) => Math.min(a, b));
    const most = (values) => values.reduce((a, b) => Math.max(a, b));
    return [least(this.x), most(this.x), least(this.y), most(this.y)];
  }

  #place(scale, middleX, middleY, radius) {
    const [cosYaw, sinYaw] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    const [cosPitch, sinPitch] = [Math.cos(this.pitch), Math.sin(this.pitch)];
    const { points } = this;
    for (let i = 0; i < this.x.length; i++) {
      const right = points[3 * i] * cosYaw + points[3 * i + 2] * sinYaw;
      const forward = points[3 * i + 2] * cosYaw - points[3 * i] * sinYaw;
      const up = points[3 * i + 1] * cosPitch - forward * sinPitch;
      const depth = points[3 * i + 1] * sinPitch + forward * cosPitch;
      const nearness = EYE_DISTANCE / (EYE_DISTANCE - depth);
      this.x[i] = middleX + right * nearness * scale;
      this.y[i] = middleY - up * nearness * scale;
      this.depth[i] = depth;
      this.radius[i] = radius * nearness;
    }
  }
}
