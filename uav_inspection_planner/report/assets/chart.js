// A pair of axes in SVG, drawn at the width of its holder so that its text keeps its size.

class Chart {
  constructor(holder, { name, height, x, y, xName = "", left = 36, right = 12, whole = false }) {
    const width = Math.max(holder.clientWidth, 200);
    const [top, bottom] = [26, height - (xName ? 34 : 20)];
    Object.assign(this, { left, right: width - right, top, bottom });
    this.x = (value) => left + ((value - x[0]) / (x[1] - x[0] || 1)) * (this.right - left);
    this.y = (value) => bottom - ((value - y[0]) / (y[1] - y[0] || 1)) * (bottom - top);
    this.node = svg("svg", { class: "chart", width, height, role: "img", "aria-label": name });
    holder.replaceChildren(this.node);

    this.text(0, 13, name, { class: "name" });
    for (const value of Chart.ticks(y, (bottom - top) / 18)) {
      this.add("line", {
        class: "grid",
        x1: left,
        x2: this.right,
        y1: this.y(value),
        y2: this.y(value),
      });
      this.text(left - 6, this.y(value) + 4, value, { "text-anchor": "end" });
    }
    for (const value of Chart.ticks(x, width / 44)) {
      if (whole && !Number.isInteger(value)) continue;
      this.text(this.x(value), bottom + 15, value, { "text-anchor": "middle" });
    }
    this.text((left + this.right) / 2, height - 4, xName, { "text-anchor": "middle" });
  }

  /** At most about `most` round values in a range. */
  static ticks([low, high], most) {
    const step = roundDown((2.5 * (high - low || 1)) / Math.max(most, 2));
    const values = [];
    for (let k = Math.ceil(low / step); k * step <= high + 1e-9; k++) {
      values.push(Number((k * step).toPrecision(10)));
    }
    return values;
  }

  add(tag, attributes, ...children) {
    return this.node.appendChild(svg(tag, attributes, ...children));
  }

  text(x, y, words, attributes = {}) {
    return this.add("text", { x, y, ...attributes }, String(words));
  }

  line(points, stroke, attributes = {}) {
    const pixels = points.map(([x, y]) => `${this.x(x).toFixed(1)},${this.y(y).toFixed(1)}`);
    return this.add("polyline", { class: "line", points: pixels.join(" "), stroke, ...attributes });
  }

  dot(x, y, attributes, ...children) {
    return this.add("circle", { cx: this.x(x), cy: this.y(y), ...attributes }, ...children);
  }

  limit(value, words) {
    const y = this.y(value);
    this.add("line", { class: "limit", x1: this.left, x2: this.right, y1: y, y2: y });
    this.text(this.left + 4, y - 4, words, { style: `fill:${BAD}` });
  }

  /** Name the lines, given as [words, colour], at the top right. */
  key(entries) {
    const words = entries.map(([name, colour]) =>
      svg("tspan", { dx: 10, style: `fill:${colour}` }, `■ ${name}`),
    );
    this.add("text", { x: this.right, y: 13, "text-anchor": "end" }, ...words);
  }
}
