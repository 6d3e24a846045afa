// One sortie: its height profile, its battery over time, and where its budget goes.

const PLANNED = run ? "#8a99a6" : COLOURS[0];
const PHASES = {
  "Take-off and landing": "#5b67c9",
  "Climb and descent": "#1ba0b8",
  Transit: "#1f6fa8",
  Photos: "#2a9070",
  "Between passes": "#8cc5b0",
  "Wind margin": "#e9c071",
  Spare: "#e3e9ee",
  Reserve: "#e0a8a4",
};

/** Rows of a path are [seconds, x, y, height, ground speed, battery left]. */
const against = (rows, column, factor = 1) =>
  rows.map((row) => [row[0] / 60, row[column] * factor]);

function drawHeights(sortie, minutes) {
  const heights = [...sortie.path, ...sortie.track.flat()].map((row) => row[3]);
  const tips = sortie.turbines.map((k) => turbines.hub[k] + turbines.radius[k]);
  const chart = new Chart(byId("profile"), {
    name: "Height above the sea, m",
    height: 180,
    x: minutes,
    y: [0, largest([...heights, ...tips]) * 1.05],
  });
  for (const turbine of sortie.turbines) {
    const times = sortie.photos
      .filter((photo) => photo[2] === turbine)
      .map((photo) => chart.x(photo[0] / 60));
    if (!times.length) continue;
    const [hub, radius] = [turbines.hub[turbine], turbines.radius[turbine]];
    const [x, y, width] = [times[0] - 5, chart.y(hub + radius), times.at(-1) - times[0] + 10];
    const hint = svg("title", {}, "The heights that the blades sweep");
    chart.add(
      "rect",
      { x, y, width, height: chart.y(hub - radius) - y, rx: 3, fill: `${INK}10` },
      hint,
    );
    const name = shortened(turbines.id[turbine], Math.max(Math.floor(width / 6), 6));
    chart.text(x + width / 2, y + 13, name, { "text-anchor": "middle" });
  }
  chart.line(against(sortie.path, 3), PLANNED);
  for (const [time, height] of sortie.photos)
    chart.dot(time / 60, height, { r: 3, fill: PHASES.Photos });
  for (const piece of sortie.track) chart.line(against(piece, 3), COLOURS[0]);
  chart.key([[run ? "planned photos" : "photos", PHASES.Photos]]);
}

function drawSpeeds(sortie, minutes) {
  const steps = sortie.path.slice(1).flatMap((row, k) => [
    [sortie.path[k][0] / 60, row[4]],
    [row[0] / 60, row[4]],
  ]);
  const y = [0, largest(steps.map((step) => step[1])) * 1.15];
  const name = "Ground speed, m/s (this profile has no heights)";
  new Chart(byId("profile"), { name, height: 180, x: minutes, y }).line(steps, PLANNED);
}

function drawCharge(sortie, minutes) {
  const chart = new Chart(byId("charge"), {
    name: "Battery left, %",
    height: 165,
    x: minutes,
    y: [0, 100],
    xName: "minutes from take-off",
  });
  if (DATA.reserve) chart.limit(DATA.reserve * 100, "reserve");
  chart.line(against(sortie.path, 5, 100), PLANNED);
  chart.line(against(sortie.battery, 1, 100), COLOURS[0]);
  if (run)
    chart.key([
      ["planned", PLANNED],
      ["flown", COLOURS[0]],
    ]);
}

function drawBudget({ budget }) {
  const { unit, parts } = budget;
  const total = parts.reduce((sum, [, amount]) => sum + amount, 0);
  byId("budget-name").textContent = `Planned budget, of ${Number(total.toFixed(1))} ${unit}`;
  byId("budget").replaceChildren(
    ...parts.map(([name, amount]) =>
      html("div", { title: name, style: `flex:${amount};background:${PHASES[name]}` }),
    ),
  );
  byId("budget-key").replaceChildren(
    ...parts.map(([name, amount]) =>
      html("li", {}, swatch(PHASES[name]), `${name} ${amount.toFixed(1)}`),
    ),
  );
}

if (sorties.length) {
  let shown = 0;
  const markSortie = pickRows("sortie", chooseSortie);
  const show = () => {
    const sortie = sorties[shown];
    const minutes = [0, Math.max(sortie.path.at(-1)[0], sortie.seconds) / 60];
    byId("sortie-name").textContent = sortie.name;
    byId("sortie-facts").textContent = sortie.facts;
    (DATA.heights ? drawHeights : drawSpeeds)(sortie, minutes);
    drawCharge(sortie, minutes);
    drawBudget(sortie);
    markSortie(shown);
  };
  whenSized(byId("sortie"), show);
  follow((changes) => {
    if (!Number.isInteger(changes.sortie)) return;
    shown = changes.sortie;
    show();
  });
  byId("sortie-show").addEventListener("click", () => {
    chooseSortie(shown);
    if (run) choose({ time: Math.max(state.time, sorties[shown].start + sorties[shown].seconds) });
    showOnMap(sorties[shown].dock);
  });
}
