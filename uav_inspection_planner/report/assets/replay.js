// After a run: the timeline of flights and alarms under the wind, and the replay's controls.

const TIMELINE = { left: 74, right: 28, row: 26 };
const LANDINGS = { dock: "●", alternate: "◆", sea: "✖" };

function elapsed(seconds) {
  const whole = Math.floor(seconds);
  const rest = [Math.floor(whole / 60) % 60, whole % 60].map((part) =>
    String(part).padStart(2, "0"),
  );
  return [Math.floor(whole / 3600), ...rest].join(":");
}

/** The wind, whose time axis the flights under it share. */
function drawWindStrip() {
  const [unit, unitS] = run.seconds > 4 * 3600 ? ["hours", 3600] : ["minutes", 60];
  const steps = (column) =>
    DATA.wind.flatMap((row, k) => {
      const until = DATA.wind[k + 1]?.[0] ?? run.seconds;
      return row[column] === null ? [] : [row[0], until].map((time) => [time / unitS, row[column]]);
    });
  const [means, gusts] = [steps(1), steps(3)];
  const top =
    largest([
      gusts.length ? run.gustLimit : 0,
      run.limit,
      ...[...means, ...gusts].map((point) => point[1]),
    ]) * 1.25;
  const chart = new Chart(byId("wind-strip"), {
    ...TIMELINE,
    name: run.windName,
    height: 150,
    x: [0, run.seconds / unitS],
    y: [0, top],
    xName: `${unit} from ${run.began}`,
  });
  chart.limit(run.limit, "limit on the mean");
  if (gusts.length) chart.limit(run.gustLimit, "limit on gusts");
  chart.line(gusts, "#b5c2cc", { style: "stroke-width:1" });
  chart.line(means, COLOURS[0]);
  if (gusts.length)
    chart.key([
      ["mean", COLOURS[0]],
      ["gust", "#8a99a6"],
    ]);
  const cursor = chart.add("line", { class: "cursor", y1: chart.top, y2: chart.bottom });
  return { x: (time) => chart.x(time / unitS), cursor };
}

function drawFlights(x) {
  const rows = [...new Set([...sorties.map((s) => s.dock), ...run.alarms.map(([dock]) => dock)])];
  const height = rows.length * TIMELINE.row;
  const chart = svg("svg", { class: "chart", width: x(run.seconds) + 8, height });
  rows.forEach((dock, row) => {
    const y = row * TIMELINE.row + 10;
    chart.append(
      svg("line", { class: "grid", x1: x(0), x2: x(run.seconds), y1: y, y2: y }),
      svg("text", { x: x(0) - 6, y: y + 4, "text-anchor": "end" }, shortened(docks[dock].id, 10)),
    );
  });
  sorties.forEach((sortie, number) => {
    const [from, to] = [x(sortie.start), x(sortie.start + sortie.seconds)];
    const y = rows.indexOf(sortie.dock) * TIMELINE.row + 3;
    const box = { x: from, y, width: Math.max(to - from, 2), height: 14, rx: 3 };
    const hint = svg("title", {}, `${sortie.name}. ${sortie.facts}`);
    const bar = chart.appendChild(svg("rect", { class: `flight ${sortie.outcome}`, ...box }, hint));
    bar.addEventListener("click", () => chooseSortie(number));
    if (sortie.landed in LANDINGS) {
      const at = { class: `landing ${sortie.landed}`, x: to, y: y + 11 };
      chart.append(svg("text", at, LANDINGS[sortie.landed]));
    }
  });
  // Errors go last, so that no warning hides one.
  for (const wanted of ["warn", "error"]) {
    for (const [dock, time, level, words] of run.alarms) {
      if (level !== wanted) continue;
      const d = `M${x(time)} ${rows.indexOf(dock) * TIMELINE.row + 14}l6 11h-12z`;
      const hint = svg("title", {}, `${elapsed(time)} ${words}`);
      chart.append(svg("path", { class: `alarm ${level}`, d }, hint));
    }
  }
  byId("timeline").replaceChildren(chart);
  return chart.appendChild(svg("line", { class: "cursor", y1: 0, y2: height }));
}

function buildTimeline() {
  let x, cursors;
  const moveCursors = () => {
    for (const cursor of cursors) filled(cursor, { x1: x(state.time), x2: x(state.time) });
  };
  whenSized(byId("wind-strip"), () => {
    const strip = drawWindStrip();
    [x, cursors] = [strip.x, [strip.cursor, drawFlights(strip.x)]];
    moveCursors();
  });
  follow(moveCursors);
  for (const holder of [byId("wind-strip"), byId("timeline")]) {
    holder.addEventListener("click", (event) => {
      const pixel = event.clientX - holder.getBoundingClientRect().left;
      choose({ time: clamp((pixel - x(0)) / (x(run.seconds) - x(0)), 0, 1) * run.seconds });
    });
  }
}

function buildPlayer() {
  const [play, seek, speed] = ["play", "seek", "speed"].map(byId);
  const speeds = [1, 10, 30, 100, 300, 1000, 10000];
  speed.append(...speeds.map((value) => html("option", { value }, `× ${value}`)));
  speed.value = speeds.find((value) => run.seconds / value <= 90) ?? speeds.at(-1);

  let frame = null;
  const stop = () => {
    cancelAnimationFrame(frame);
    frame = null;
    play.textContent = "Replay";
  };
  const advance = (before) => {
    frame = requestAnimationFrame((now) => {
      // A tab that was hidden carries on from where it was.
      const step = clamp((now - before) / 1000, 0, 0.25) * speed.value;
      choose({ time: Math.min(state.time + step, run.seconds) });
      if (state.time < run.seconds) advance(now);
      else stop();
    });
  };
  play.addEventListener("click", () => {
    if (frame !== null) return stop();
    if (state.time >= run.seconds) choose({ time: 0 });
    play.textContent = "Pause";
    advance(performance.now());
  });

  seek.max = run.seconds;
  seek.addEventListener("input", () => choose({ time: Number(seek.value) }));
  follow(() => {
    seek.value = state.time;
    byId("clock").textContent = `${elapsed(state.time)} of ${elapsed(run.seconds)}`;
  });
}

if (run && (sorties.length || run.alarms.length)) {
  buildTimeline();
  buildPlayer();
}
