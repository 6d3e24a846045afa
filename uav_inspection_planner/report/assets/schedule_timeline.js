// Timelines of a schedule.json document. Any page may call the two draw functions: they need only
// `svg` from common.js, and they fit the width of their holder.

const SCHEDULE_INK = { work: "#1f6fa8", open: "#23805a", limit: "#bb3a32", grid: "#dde4e9" };
const SCHEDULE_RULES = {
  darkness: ["Darkness", "#5b6b78"],
  forecast_wind: ["Wind", "#d9822b"],
  rain: ["Rain", "#1ba0b8"],
  temperature: ["Temperature", "#c9506e"],
  icing: ["Icing", "#9457b0"],
  visibility: ["Visibility", "#8a7d26"],
};

/** A time axis in UTC, with named rows of bars under it. Times are in milliseconds. */
class ScheduleAxis {
  constructor(holder, name, from, to, height) {
    const [hour, width] = [3.6e6, Math.max(holder.clientWidth, 280)];
    Object.assign(this, { left: 84, right: width - 8, height });
    const share = (time) => Math.min(Math.max((time - from) / (to - from || 1), 0), 1);
    this.x = (time) => this.left + share(time) * (this.right - this.left);
    this.node = svg("svg", { class: "chart", width, height, role: "img", "aria-label": name });
    holder.replaceChildren(this.node);

    const least = ((to - from) * 64) / (this.right - this.left);
    const steps = [1 / 12, 1 / 4, 1 / 2, 1, 2, 3, 6, 12].map((hours) => hours * hour);
    const step = steps.find((each) => each >= least) ?? Math.ceil(least / hour / 24) * 24 * hour;
    const first = Math.ceil(from / step) * step;
    for (let time = first; time <= to; time += step) {
      const [x, words] = [this.x(time), ScheduleAxis.words(time)];
      const anchor = { x, "text-anchor": x > width - 34 ? "end" : "middle" };
      this.add("line", { x1: x, x2: x, y1: 30, y2: height, stroke: SCHEDULE_INK.grid });
      if (time === first || time % (24 * hour) === 0)
        this.add("text", { ...anchor, y: step < 24 * hour ? 11 : 25 }, words.slice(0, -6));
      if (step < 24 * hour) this.add("text", { ...anchor, y: 25 }, words.slice(-5));
    }
  }

  /** Such as "Sat 21 Jun 09:00". */
  static words(time) {
    const [weekday, day, month, , clock] = new Date(time).toUTCString().split(/,? /);
    return `${weekday} ${Number(day)} ${month} ${clock.slice(0, 5)}`;
  }

  add(tag, attributes, ...children) {
    return this.node.appendChild(svg(tag, attributes, ...children));
  }

  label(y, words) {
    const short = words.length > 12 ? `${words.slice(0, 11)}…` : words;
    this.add("text", { x: this.left - 8, y: y + 4, "text-anchor": "end" }, short);
  }

  bar({ start, end }, y, height, paint, words) {
    const [x, right] = [start, end].map((time) => this.x(Date.parse(time)));
    if (right <= this.left || x >= this.right) return;
    const when = [start, end].map((time) => ScheduleAxis.words(Date.parse(time))).join(" to ");
    const box = { x, y, width: Math.max(right - x, 1), height, ...paint };
    this.add("rect", box, svg("title", {}, `${words}: ${when}`));
  }
}

/** The wind, what each rule closes, the windows, all the sorties, and each member's finish. */
function drawScheduleOutlook(holder, schedule) {
  const closedBy = (rule) => schedule.closed.filter((span) => span.rule === rule);
  const finishes = (schedule.ensemble?.finishes ?? []).filter(Boolean);
  const rows = [
    ...Object.entries(SCHEDULE_RULES).map(([rule, named]) => [...named, closedBy(rule)]),
    ["Flyable", SCHEDULE_INK.open, schedule.windows],
    ["Sorties", SCHEDULE_INK.work, schedule.docks.flatMap((dock) => dock.sorties)],
    ["Members end", "#1c2b36", finishes.map((time) => ({ start: time, end: time }))],
  ].filter(([name, , spans]) => spans.length || name === "Flyable");
  const [from, to, calm] = [Date.parse(schedule.start), Date.parse(schedule.end), 150];
  const axis = new ScheduleAxis(holder, "The forecast", from, to, calm + 12 + rows.length * 20);

  const limit = schedule.max_wind_m_s;
  const most = schedule.wind.reduce((top, each) => Math.max(top, each.speed_m_s), limit * 1.25) || 1;
  const y = (speed) => calm - (speed / most) * (calm - 38);
  const path = schedule.wind.map(({ time, speed_m_s: speed }, k) => {
    const pen = (schedule.wind[k - 1]?.speed_m_s ?? null) === null ? "M" : "L";
    return speed === null ? "" : `${pen}${axis.x(Date.parse(time))},${y(speed)}`;
  });
  for (const span of schedule.windows)
    axis.bar(span, 32, calm - 32, { fill: SCHEDULE_INK.open, opacity: 0.1 }, "Flyable");
  axis.add("path", { d: path.join(""), fill: "none", stroke: "#1c2b36", "stroke-width": 1.5 });
  const dashed = { stroke: SCHEDULE_INK.limit, "stroke-dasharray": "4 3" };
  axis.add("line", { x1: axis.left, x2: axis.right, y1: y(limit), y2: y(limit), ...dashed });
  axis.label(y(limit), `Limit ${limit} m/s`);
  if (y(limit) - y(most) > 14) axis.label(y(most), `${most.toFixed(0)} m/s`);
  if (calm - y(limit) > 14) axis.label(calm, "0");

  rows.forEach(([name, fill, spans], row) => {
    const top = calm + 12 + row * 20;
    axis.label(top + 7, name);
    for (const span of spans) axis.bar(span, top, 14, { fill }, name);
  });
}

/** A row of sorties for each dock, over the flyable windows. */
function drawScheduleSorties(holder, schedule) {
  const docks = schedule.docks.filter((dock) => dock.sorties.length);
  if (!docks.length) return holder.replaceChildren();
  const from = Math.min(...docks.map((dock) => Date.parse(dock.sorties[0].start)));
  const to = Math.max(...docks.map((dock) => Date.parse(dock.sorties.at(-1).end)));
  const [spare, height] = [(to - from) / 30, 38 + docks.length * 16];
  const axis = new ScheduleAxis(holder, "Each dock's sorties", from - spare, to + spare, height);
  for (const span of schedule.windows)
    axis.bar(span, 32, height - 32, { fill: SCHEDULE_INK.open, opacity: 0.1 }, "Flyable");
  docks.forEach((dock, row) => {
    const top = 36 + row * 16;
    axis.label(top + 6, dock.id);
    for (const sortie of dock.sorties)
      axis.bar(sortie, top, 12, { class: "sortie", fill: SCHEDULE_INK.work }, sortie.turbines.join(", "));
  });
}
