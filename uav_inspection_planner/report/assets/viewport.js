// A canvas to pan and zoom by mouse, touch and keys. The world is in metres, x east and y north.

class Viewport {
  constructor(canvas, { paint, tap }) {
    Object.assign(this, { canvas, paint, tap, pen: canvas.getContext("2d") });
    Object.assign(this, { centre: [0, 0], scale: 1, pointers: new Map(), pending: false });
    this.measure();
    addEventListener("resize", () => this.measure());
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("dblclick", (event) => this.zoom(2, this.pixelOf(event)));
    canvas.addEventListener("keydown", (event) => this.key(event));
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
  }

  measure() {
    const { canvas } = this;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    this.redraw();
  }

  /** Paint at the next frame, however many changes come before it. */
  redraw() {
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => {
      this.pending = false;
      this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      this.pen.clearRect(0, 0, this.width, this.height);
      this.paint(this);
    });
  }

  pixel([x, y]) {
    return [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 - (y - this.centre[1]) * this.scale,
    ];
  }

  shows([x, y], margin) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  fit(points, marginM) {
    const [[west, east], [south, north]] = [0, 1].map((axis) => {
      const values = points.map((point) => point[axis]);
      return [smallest(values) - marginM, largest(values) + marginM];
    });
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = Math.min(
      Math.max(this.width * 0.9, 1) / (east - west),
      Math.max(this.height * 0.9, 1) / (north - south),
    );
    this.redraw();
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale];
    this.redraw();
  }

  /** The place under the pixel stays under it. */
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const [dx, dy] = [this.width / 2 - x, this.height / 2 - y];
    this.pan(dx, dy);
    this.scale = clamp(this.scale * factor, 2e-4, 20);
    this.pan(-dx, -dy);
  }

  pixelOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(2 ** clamp(-pixels / 250, -1, 1), this.pixelOf(event));
  }

  key(event) {
    const step = {
      ArrowLeft: [60, 0],
      ArrowRight: [-60, 0],
      ArrowUp: [0, 60],
      ArrowDown: [0, -60],
    }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(step || factor)) return;
    event.preventDefault();
    if (step) this.pan(...step);
    else this.zoom(factor);
  }

  press(event) {
    if (event.button) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, this.pixelOf(event));
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  drag(event) {
    if (!this.pointers.has(event.pointerId)) return;
    const before = this.grip();
    this.pointers.set(event.pointerId, this.pixelOf(event));
    const after = this.grip();
    const [dx, dy] = [after.x - before.x, after.y - before.y];
    this.travel += Math.hypot(dx, dy);
    this.pan(dx, dy);
    if (before.spread) this.zoom(after.spread / before.spread, [after.x, after.y]);
  }

  release(event) {
    if (this.pointers.delete(event.pointerId) && this.travel < 6) this.tap(this.pixelOf(event));
  }

  /** The middle of the first two pointers, and how far apart they are. */
  grip() {
    const [a, b = a] = this.pointers.values();
    return {
      x: (a[0] + b[0]) / 2,
      y: (a[1] + b[1]) / 2,
      spread: Math.hypot(a[0] - b[0], a[1] - b[1]),
    };
  }
}
