// The headline figures, the closed areas, the schedule and the list of orders.

function headline(label, tone, value, ...details) {
  const parts = details.map((detail) => html("dd", { class: "muted" }, detail));
  const figure = html("dd", { class: "value" }, value);
  return html("div", { class: `card ${tone}` }, html("dt", {}, label), figure, ...parts);
}

/** `mark` is where the limit stands. Both are shares of the width. */
function gauge(share, mark) {
  const bar = html("i", { style: `width:${Math.round(100 * clamp(share, 0, 1))}%` });
  const limit = mark ? html("b", { style: `left:${100 * mark}%` }) : "";
  return html("div", { class: "gauge" }, bar, limit);
}

function windHeadline(label, speed, limit, more) {
  const tone =
    speed === null ? "unknown" : speed > limit ? "error bad" : speed > 0.85 * limit ? "warn" : "";
  const value = speed === null ? "Unknown" : `${speed.toFixed(1)} m/s`;
  const words = [`Limit ${limit} m/s`, more].filter(Boolean).join(" · ");
  return headline(label, tone, value, gauge((0.75 * speed) / limit || 0, 0.75), words);
}

function weatherHeadline() {
  const said = { ok: ["good", "Within limits"], bad: ["bad", "Beyond limits"] };
  const rows = Object.entries(fleet.weather).flatMap(([name, verdict]) => {
    const [tone, words] = said[verdict] ?? ["muted", "Unknown"];
    return [html("dt", {}, spoken(name)), html("dd", { style: `color:var(--${tone})` }, words)];
  });
  return html("div", { class: "card", id: "weather" }, ...rows);
}

function finishHeadline(left) {
  const { finish, basis } = fleet.expected;
  if (!left) return headline("Expected finish", "good", "Done", "No work is left.");
  if (!finish) return headline("Expected finish", "unknown", "Not known", `${capital(basis)}.`);
  const idle = fleet.docks.filter(
    (card) => card.remaining.length && (card.order !== "start" || card.level === "error"),
  ).length;
  const proviso = idle ? `, and if ${counted(idle, "stopped dock")} started now` : "";
  return headline("Expected finish", "", moment(finish), `UTC, ${basis}${proviso}.`);
}

function showHeadlines() {
  const { wind } = fleet;
  const [done, left] = [everyDock("inspected").size, everyDock("remaining").size];
  const flying = fleet.docks.filter((card) => card.airborne).length;
  const from = wind.from_deg !== null && `from ${String(wind.from_deg % 360).padStart(3, "0")}°`;
  const gate =
    wind.closed_by.length && `gate shut: ${wind.closed_by.map(spoken).join(", ").toLowerCase()}`;
  const out = `${counted(flying, "drone")} out · ${everyDock("parked").size} parked`;
  show(byId("headlines"), [
    headline(
      "Turbines inspected",
      "",
      `${done} of ${done + left}`,
      gauge(done / (done + left) || 0),
      out,
    ),
    finishHeadline(left),
    windHeadline("Mean wind at the hub", wind.mean_m_s, wind.max_mean_m_s, from),
    windHeadline("Gusts", wind.gust_m_s, wind.max_gust_m_s, gate),
    weatherHeadline(),
  ]);
  byId("notices").hidden = !fleet.notices.length;
  show(
    byId("notices"),
    fleet.notices.map((words) => html("li", {}, words)),
  );
}

function showAreas() {
  const rows = fleet.closed_areas.map(({ name, until, not_held_by: lacking }) => {
    const end = until ? `until ${moment(until)} UTC` : "until it is opened";
    const lack = lacking.length ? ` It is NOT closed for ${nameSome(lacking)}.` : "";
    const words = html("p", {}, html("b", {}, name), ` is closed ${end}.${lack}`);
    const open = () => confirm(`Open ${name} to the drones again?`) && give("open_area", { name });
    const opener = button("Open it", open, { class: "commands", "data-area": name });
    return html("li", { class: lacking.length ? "error" : "unknown" }, words, opener);
  });
  show(byId("areas"), rows);
}

function showOrders() {
  byId("order-section").hidden = !fleet.orders.length;
  const rows = fleet.orders.map((entry) => {
    const { turbines: chosen, alarms, name } = entry.arguments;
    const about = name ?? nameSome(chosen ?? alarms ?? [...entry.taken, ...entry.not_taken], 4);
    const cells = [
      html("td", { class: "whole" }, moment(entry.fleet_time)),
      html("td", {}, html("b", {}, spoken(entry.order)), ` ${about}`),
      html("td", { class: entry.ok ? "" : "error" }, entry.message.replace(`${entry.order} `, "")),
      html("td", {}, entry.source),
    ];
    return html("tr", {}, ...cells);
  });
  show(byId("orders"), rows);
}

let expected = { version: null, schedule: null };

function showSchedule() {
  const { schedule } = expected;
  byId("schedule").hidden = !schedule;
  if (!schedule) return;
  const unknown = schedule.unknown.length
    ? `The forecast does not give: ${schedule.unknown.join(", ")}.`
    : "";
  const [early, late] = ["p10", "p90"].map((key) =>
    schedule.ensemble?.[key] ? moment(schedule.ensemble[key]) : "after the forecast",
  );
  const spread = schedule.ensemble
    ? `The ensemble finishes from ${early} to ${late} (10 % to 90 %).`
    : "";
  byId("schedule-notes").textContent = ["Times are UTC.", spread, unknown, ...schedule.notes].join(
    " ",
  );
  drawScheduleOutlook(byId("outlook"), schedule);
  drawScheduleSorties(byId("sorties"), schedule);
}

whenSized(document.querySelector("main"), showSchedule);
