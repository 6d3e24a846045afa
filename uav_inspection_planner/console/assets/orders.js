// Giving orders. A pause or a recall goes at once; a start first shows what it will clear.

let resultTimer = null;

/** A failure stays until it is dismissed, or until the next order. */
function showResult(tone, words) {
  const box = byId("result");
  [box.hidden, box.className, box.firstChild.textContent] = [false, tone, words];
  clearTimeout(resultTimer);
  if (tone === "ok") resultTimer = setTimeout(() => (box.hidden = true), 5000);
}

async function give(order, body = {}) {
  const quiet = order === "acknowledge";
  if (!quiet) showResult("unknown", `${spoken(order)}: waiting for the pilots…`);
  let result;
  try {
    const reply = await request(order, 12000, { method: "POST", body: JSON.stringify(body) });
    result = await reply.json();
  } catch {
    result = {
      ok: false,
      message: `${order}: the console did not answer, so it may not have been given`,
    };
  }
  const words = result.message.replace(order, spoken(order));
  if (!quiet || !result.ok) showResult(result.ok ? "ok" : "error", `${capital(words)}.`);
  return result.ok;
}

/** The server refuses the start if a fault has latched since this list was made. */
function askToStart(ids) {
  const cards = fleet.docks.filter((card) => !ids || ids.includes(card.id));
  const faults = cards.flatMap((card) =>
    card.latched.map((reason) => {
      const title = html("b", {}, `${card.id}: ${meaning(reason)}`);
      return html(
        "li",
        {},
        title,
        detailOf(reason, card.conditions[reason]),
        muted(remedy(reason)),
      );
    }),
  );
  const dialog = byId("start-dialog");
  dialog.querySelector("h2").textContent =
    `Start ${ids ? `dock ${ids}` : counted(cards.length, "dock")}?`;
  const clears = faults.length
    ? `This clears ${counted(faults.length, "latched fault")}:`
    : "No fault is latched.";
  const lead = html("p", {}, `Drones launch as soon as the weather allows. ${clears}`);
  byId("clears").replaceChildren(lead, html("ul", {}, ...faults));
  byId("start-confirm").textContent = faults.length ? "Clear and start" : "Start";
  byId("start-confirm").onclick = () => {
    dialog.close();
    const seen = Object.fromEntries(cards.map((card) => [card.id, card.latched]));
    give("start", { docks: cards.map((card) => card.id), clears: seen });
  };
  dialog.showModal();
}

/** A form under the map, which takes the map's taps while it is open. */
function mapForm(opener, form, { tap, edit, send }) {
  const open = (shown) => {
    Object.assign(draft, { tap: shown ? tap : null, turbines: [], corners: [] });
    [form.hidden, byId("map-orders").hidden] = [!shown, shown];
    choose({ turbine: null });
  };
  opener.addEventListener("click", () => open(true));
  form.addEventListener("reset", () => open(false));
  form.addEventListener("input", () => (edit(), map.redraw()));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (await send()) form.reset();
  });
}

const queueField = byId("queue-form").elements.turbines;
const typedIds = () =>
  queueField.value
    .split(",")
    .map((id) => id.trim())
    .filter(Boolean);
const tappedIds = () => draft.turbines.map((turbine) => turbines.id[turbine]);
mapForm(byId("queue"), byId("queue-form"), {
  tap(turbine) {
    if (turbine === null) return;
    const others = draft.turbines.filter((each) => each !== turbine);
    draft.turbines = others.length < draft.turbines.length ? others : [...others, turbine];
    queueField.value = tappedIds().join(", ");
  },
  edit() {
    draft.turbines = typedIds()
      .filter((id) => turbineNumber.has(id))
      .map((id) => turbineNumber.get(id));
  },
  // An id may itself hold a comma, so what was tapped is not read back from the field.
  send: () =>
    give("queue", {
      turbines: queueField.value === tappedIds().join(", ") ? tappedIds() : typedIds(),
    }),
});

const areaFields = byId("area-form").elements;
mapForm(byId("close-area"), byId("area-form"), {
  tap(_, xy) {
    draft.corners.push(xy);
    draft.radius = areaFields.radius.valueAsNumber;
  },
  edit: () => (draft.radius = areaFields.radius.valueAsNumber),
  send() {
    if ([0, 2].includes(draft.corners.length))
      return showResult("warn", "Tap the map once for a circle, or at three corners or more.");
    return give("close_area", {
      name: areaFields.area.value,
      xy: draft.corners,
      radius_m: draft.corners.length === 1 ? draft.radius : null,
      for_s: 60 * areaFields.minutes.valueAsNumber || null,
    });
  },
});

byId("start-all").addEventListener("click", () => askToStart(null));
byId("pause-all").addEventListener("click", () => give("pause"));
byId("recall-all").addEventListener("click", () => give("recall"));
byId("start-cancel").addEventListener("click", () => byId("start-dialog").close());
byId("result").lastChild.addEventListener("click", () => (byId("result").hidden = true));
