// The live map: the report's layers and symbols, with the fleet drawn over them.

const routes = new Map();
/** What the operator is choosing on the map. While `tap` is set, it takes the taps. */
const draft = { tap: null, turbines: [], corners: [], radius: 0 };
const CLOSED = "#9457b0";

// The shared layers look up every turbine's dock. This one is in no list of docks.
docks.none = { id: null, home: null, ink: IDLE };
for (const id of DATA.unserved) dockOf[turbineNumber.get(id)] = "none";

const cardOf = (dock) => fleet?.docks.find((card) => card.id === dock.id);
const everyDock = (key) => new Set(fleet.docks.flatMap((card) => card[key]));

function ring(view, xy, radius, ...style) {
  disc(view.pen, view.pixel(xy), radius);
  stroke(view.pen, ...style);
}

function drawClosedAreas(view) {
  for (const area of fleet.closed_areas) {
    trace(view, [area.xy], true);
    fill(view.pen, `${CLOSED}38`);
    stroke(view.pen, CLOSED, 1.5);
    const [x, y] = view.pixel(area.xy.reduce((a, b) => (b[1] > a[1] ? b : a)));
    write(view.pen, shortened(area.name, 24), x, y - 5, CLOSED, 600);
  }
}

function drawLiveRoutes(view) {
  for (const card of fleet.docks.filter((each) => routes.has(each.id))) {
    const [points, { ink }] = [routes.get(card.id).xy, dockNamed.get(card.id)];
    trace(view, [points]);
    stroke(view.pen, ink, clamp(spacingM * view.scale * 0.04, 1.2, 2.4));
    drawArrows(view, points, ink);
  }
}

function drawLiveTurbines(view) {
  const [size, done, parked] = [symbolSize(view), everyDock("inspected"), everyDock("parked")];
  turbines.xy.forEach((xy, k) => {
    const [at, dock, id] = [view.pixel(xy), docks[dockOf[k]], turbines.id[k]];
    if (!view.shows(at, 20)) return;
    if (dock.home === k) SYMBOLS.dock(view.pen, at, size, INK);
    SYMBOLS[done.has(id) ? "turbine" : "open"](view.pen, at, size, dock.ink);
    if (parked.has(id)) drawParked(view.pen, at, size);
  });
  for (const card of fleet.docks.filter((each) => each.level === "error"))
    ring(view, dockNamed.get(card.id).xy, size + 11, BAD, 3);
}

function drawParked(pen, [x, y], size) {
  pen.beginPath();
  for (const angle of [30, 150, 270].map((degrees) => (degrees * Math.PI) / 180)) {
    pen.moveTo(x, y);
    pen.lineTo(x + (size + 7) * Math.cos(angle), y - (size + 7) * Math.sin(angle));
  }
  stroke(pen, WARN, 2.5);
}

/** A drone that is unheard is hollow, at its last known position. One on its pad is not drawn. */
function drawLiveDrones(view) {
  for (const card of fleet.docks.filter((each) => each.xy)) {
    const [at, dock] = [view.pixel(card.xy), dockNamed.get(card.id)];
    const astray = ["off_dock", "overdue", "drone_armed"].some((each) => each in card.conditions);
    if (!card.airborne && !astray) continue;
    const heard = !card.stale && card.link === "up";
    if (heard) SYMBOLS.drone(view.pen, at, 3.5, dock.ink);
    else SYMBOLS.open(view.pen, at, 6, BAD);
    const words = heard ? `${Math.round(card.height_m)} m` : "last heard";
    if (!heard || spacingM * view.scale > 40)
      write(view.pen, words, at[0] + 10, at[1] + 16, heard ? INK : BAD, 600);
  }
}

function drawDraft(view) {
  const chosen = state.turbine === null ? draft.turbines : [state.turbine, ...draft.turbines];
  for (const turbine of chosen) ring(view, turbines.xy[turbine], symbolSize(view) + 7, INK, 2);
  for (const corner of draft.corners) SYMBOLS.turbine(view.pen, view.pixel(corner), 3, CLOSED);
  if (!draft.corners.length) return;
  if (draft.corners.length > 1) trace(view, [draft.corners], true);
  else disc(view.pen, view.pixel(draft.corners[0]), Math.max(draft.radius, 0) * view.scale);
  fill(view.pen, `${CLOSED}20`);
  stroke(view.pen, CLOSED, 1.5, [5, 4]);
}

const SITE_LAYERS = LAYERS.filter((layer) => ["Boundary", "No-fly areas"].includes(layer.name));
const LIVE_LAYERS = [
  drawGroups,
  ...SITE_LAYERS.map((layer) => (view) => layer.draw(view)),
  ...[drawClosedAreas, drawRotors, drawLiveRoutes, drawLiveTurbines],
  ...[drawDraft, drawNames, drawLiveDrones],
];

const map = new Viewport(byId("map").querySelector("canvas"), {
  paint(view) {
    for (const draw of fleet ? LIVE_LAYERS : []) draw(view);
    const metres = roundDown(110 / view.scale);
    byId("scale").style.width = `${metres * view.scale}px`;
    byId("scale").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  },
  tap([x, y]) {
    const [east, north] = [(x - map.width / 2) / map.scale, (map.height / 2 - y) / map.scale];
    const xy = [map.centre[0] + east, map.centre[1] + north];
    const apart = turbines.xy.map((at) => Math.hypot(at[0] - xy[0], at[1] - xy[1]) * map.scale);
    const turbine = smallest(apart) < 22 ? apart.indexOf(smallest(apart)) : null;
    if (draft.tap) draft.tap(turbine, xy);
    else choose({ turbine });
    map.redraw();
  },
});

const showDocks = (ids) =>
  map.fit(
    ids.flatMap((id) => dockNamed.get(id).hull),
    250,
  );
const showFleet = () => showDocks(fleet.docks.map((card) => card.id));
let docksOnMap = 0;

function showMap() {
  for (const dock of docks) dock.ink = cardOf(dock) ? COLOURS[dock.colour] : IDLE;
  if (docksOnMap !== fleet.docks.length) showFleet();
  docksOnMap = fleet.docks.length;
  map.redraw();
  byId("picked").hidden = state.turbine === null;
  if (state.turbine === null) return;
  const [id, dock] = [turbines.id[state.turbine], docks[chosenDock()]];
  const facts = ["inspected", "remaining", "parked"].filter((key) => everyDock(key).has(id));
  const served = dock.id === null ? "No dock serves it" : `Served by dock ${dock.id}`;
  const lines = [served, capital(facts.join(", ") || "not in this campaign")];
  show(byId("picked"), [html("b", {}, id), ...lines.map((line) => html("div", {}, line))]);
}

for (const [name, draw] of [
  ["Dock", (pen) => SYMBOLS.dock(pen, [12, 12], 4, INK)],
  ["To do", (pen) => SYMBOLS.open(pen, [12, 12], 4, COLOURS[0])],
  ["Inspected", (pen) => SYMBOLS.turbine(pen, [12, 12], 5, COLOURS[0])],
  ["Parked", (pen) => drawParked(pen, [12, 11], 3)],
  ["Drone", (pen) => SYMBOLS.drone(pen, [12, 12], 3.5, COLOURS[0])],
]) {
  const picture = html("canvas", { width: 48, height: 48, style: "width:24px;margin-right:-4px" });
  picture.getContext("2d").scale(2, 2);
  draw(picture.getContext("2d"));
  byId("symbols").append(html("li", {}, picture, name));
}
new ResizeObserver(() => map.measure()).observe(byId("map"));
byId("zoom-in").addEventListener("click", () => map.zoom(2));
byId("zoom-out").addEventListener("click", () => map.zoom(0.5));
byId("zoom-all").addEventListener("click", showFleet);
