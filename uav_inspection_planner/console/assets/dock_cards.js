// A card for each dock. The cards keep their places, so that a button never moves to another dock.

const FIXES = { rtk: "RTK", "3d": "3D" };

function activity(card) {
  if (card.age_s === null) return "Its pilot has not been heard yet.";
  const then = card.airborne && card.order === "pause" ? " It pauses after this flight." : "";
  if (card.inspecting) return `Inspecting ${card.inspecting}.${then}`;
  const usual = {
    done: "All its turbines are inspected.",
    preparing: "Getting ready to launch.",
    servicing: "The dock is seeing to the battery.",
    taking_off: "Taking off.",
    flying: "On its way home.",
    returning: "On its way home.",
  };
  return (usual[card.state] ?? "") + then;
}

function why(card) {
  const { reason, detail } = card;
  const others = Object.keys(card.conditions).filter((each) => each !== reason);
  const advice = remedy(reason) !== "Nothing." && remedy(reason);
  // A flight that goes well is the news, and a harmless reason only a remark.
  const aside = reason && card.airborne && card.level === "ok";
  const leads = reason && !aside;
  const list = (label, names) => names.length && muted(`${label}: ${names.join(", ")}`);
  const lines = [
    card.stale &&
      card.age_s !== null &&
      html("p", { class: "error" }, `Last heard ${Math.round(card.age_s)} s ago.`),
    (!reason || aside) && html("p", {}, html("b", {}, activity(card))),
    aside && muted(`${meaning(reason)} ${advice || ""}`),
    leads && html("p", {}, html("b", {}, meaning(reason))),
    leads && detailOf(reason, detail),
    leads && advice && html("p", {}, `What to do: ${advice}`),
    list("Also", others.map(spoken)),
    list("Latched until a start", card.latched.map(spoken)),
    list("Parked", card.parked),
    list("Waiting for its pilot", card.undelivered.map(spoken)),
  ];
  return html("div", { class: "why" }, ...lines.filter(Boolean));
}

function dockCard(card) {
  const dock = dockNamed.get(card.id);
  const fact = (label, value, tone = "") =>
    html("div", {}, html("dt", {}, label), html("dd", { class: tone }, value));
  const known = card.battery !== null && card.link === "up";
  const readings = [
    fact("Cover", spoken(card.cover)),
    fact("Battery", known ? `${Math.round(100 * card.battery)} %` : "Unknown"),
    fact("Link", spoken(card.link), card.link === "down" ? "error" : ""),
    fact(
      "Fix",
      FIXES[card.fix] ?? spoken(card.fix),
      card.airborne && card.fix === "none" ? "error" : "",
    ),
    fact("Done", `${card.inspected.length}/${card.inspected.length + card.remaining.length}`),
  ];
  const title = html("h3", {}, swatch(dock.ink), card.id);
  const head = html("div", { class: "heading" }, title, pill("", spoken(card.state)));
  const facts = html("div", { class: "facts" }, head, why(card), html("dl", {}, ...readings));
  const commands = html(
    "div",
    { class: "commands" },
    button("Start", () => askToStart([card.id]), { class: "start" }),
    button("Pause", () => give("pause", { docks: [card.id] }), { class: "pause" }),
    button("Recall", () => give("recall", { docks: [card.id] }), { class: "recall" }),
  );
  const tone = card.stale && card.level === "ok" ? "unknown" : card.level;
  const marks = ["dock", tone, card.stale && "late", docks[chosenDock()] === dock && "chosen"];
  const attributes = { class: marks.filter(Boolean).join(" "), "data-dock": card.id };
  return html("article", attributes, facts, commands);
}

function showCards() {
  const cards = fleet.docks.map(dockCard);
  cards.forEach((card, k) => {
    const old = byId("docks").children[k];
    if (old?.dataset.dock === card.dataset.dock) old.className = card.className;
  });
  show(byId("docks"), cards);
  const states = fleet.docks.map((card) => card.state.replaceAll("_", " "));
  const count = (name) => `${states.filter((each) => each === name).length} ${name}`;
  const others = docks.length - cards.length;
  const rest = others ? [`${counted(others, "other dock")} of the site not in this fleet`] : [];
  show(byId("states"), [[...[...new Set(states)].sort().map(count), ...rest].join(" · ")]);
}

byId("docks").addEventListener("click", ({ target }) => {
  const id = target.closest(".facts")?.parentNode.dataset.dock;
  if (id === undefined) return;
  choose({ turbine: dockNamed.get(id).home });
  showDocks([id]);
  byId("map").scrollIntoView({ block: "nearest", behavior: "smooth" });
});
