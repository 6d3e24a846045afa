// Docks against days: a panel for each season, and a colour for each wind limit.

const placed = DATA.options.filter((option) => option.docks);
const inkOf = (limit) => COLOURS[DATA.limits.indexOf(limit) % COLOURS.length];

function drawSeries(chart, options, season, figure) {
  const colour = inkOf(options[0].max_wind_m_s);
  const days = (option) => option.seasons[season][`${figure}_days`];
  const style = figure === "p90" ? { "stroke-dasharray": "4 4", style: "stroke-width:1.2" } : {};
  chart.line(
    options.map((option) => [option.docks, days(option)]),
    colour,
    style,
  );
  for (const option of options) {
    const more = option.seasons[season][`${figure}_is_lower_bound`];
    const words =
      `${option.docks} docks at ${option.max_wind_m_s} m/s: ${figure} ` +
      `${more ? "over " : ""}${days(option).toFixed(1)} days`;
    const paint = {
      r: 3.5,
      fill: figure === "p90" ? "#fff" : colour,
      stroke: colour,
      "stroke-width": 1.5,
    };
    chart.dot(option.docks, days(option), paint, svg("title", {}, words));
    if (more)
      chart.text(chart.x(option.docks) + 6, chart.y(days(option)) - 3, "↑", {
        style: `fill:${colour}`,
      });
  }
}

function drawPanel(holder, season) {
  const options = placed
    .filter((option) => option.seasons[season].starts)
    .sort((a, b) => a.docks - b.docks);
  if (!options.length) return;
  const counts = options.map((option) => option.docks);
  // The seasons share one scale, so that they can be compared at a glance.
  const scaled = season === "all" ? [season] : Object.keys(DATA.seasons);
  const longest = largest(
    placed.flatMap((option) => scaled.map((each) => option.seasons[each].p90_days ?? 0)),
  );
  const chart = new Chart(holder, {
    name: `${DATA.seasons[season]}, days`,
    height: season === "all" ? 280 : 210,
    xName: "docks",
    whole: true,
    x: [counts[0] - 1, counts.at(-1) + 1],
    y: [0, Math.max(longest * 1.1, 1)],
  });
  for (const limit of DATA.limits) {
    const series = options.filter((option) => option.max_wind_m_s === limit);
    for (const figure of series.length ? ["p90", "median"] : [])
      drawSeries(chart, series, season, figure);
  }
}

if (placed.length) {
  const limits = [...new Set(placed.map((option) => option.max_wind_m_s))];
  const bounded = placed.some((option) =>
    Object.values(option.seasons).some((each) => each.p90_is_lower_bound),
  );
  byId("study-key").append(
    ...limits.map((limit) => html("li", {}, swatch(inkOf(limit)), `${limit} m/s`)),
    ...["● median", "○ 90th percentile", ...(bounded ? ["↑ more than this"] : [])].map((words) =>
      html("li", {}, words),
    ),
  );
  const seasons = Object.keys(DATA.seasons);
  const holders = seasons.map(() => byId("panels").appendChild(html("div")));
  whenSized(byId("panels"), () => holders.forEach((holder, k) => drawPanel(holder, seasons[k])));
}
