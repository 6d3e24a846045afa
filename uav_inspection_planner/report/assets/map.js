// The map: its layers and their switches, the scale, the wind, and what was picked.

// The layers look up every turbine's dock. This one, for the unserved, is in no list of docks.
docks.none = { home: null, ink: IDLE };
turbines.id.forEach((_, k) => (dockOf[k] ??= "none"));

const map = new Viewport(byId("map").querySelector("canvas"), {
  paint(view) {
    for (const layer of LAYERS) if (!layer.off) layer.draw(view);
    const metres = roundDown(110 / view.scale);
    byId("scale").style.width = `${metres * view.scale}px`;
    byId("scale").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  },
  tap([x, y]) {
    const apart = turbines.xy
      .map((xy) => map.pixel(xy))
      .map((at) => Math.hypot(at[0] - x, at[1] - y));
    const least = smallest(apart);
    const turbine = least < 20 ? apart.indexOf(least) : null;
    const sortie = sorties.findIndex((each) => each.turbines.includes(turbine));
    choose({ turbine, sortie: sortie < 0 ? null : sortie });
  },
});

function showFarm() {
  map.fit(turbines.xy, 250);
}

function showDocks(numbers) {
  map.fit(
    numbers.flatMap((number) => docks[number].hull),
    250,
  );
}

function showOnMap(dock) {
  showDocks([dock]);
  byId("map").scrollIntoView({ block: "center" });
}

function icon(width, draw) {
  const canvas = html("canvas", {
    width: 2 * width,
    height: 36,
    style: `width:${width}px;height:18px`,
  });
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  draw(pen);
  return canvas;
}

function buildLegend() {
  const symbols = [
    ["dock", "Dock", INK],
    ["turbine", run ? "Inspected" : "Turbine", COLOURS[0]],
    run && ["open", "Not inspected", COLOURS[0]],
    run?.idle.length && ["open", "Not in this run", IDLE],
    run && sorties.length && ["drone", "Drone", COLOURS[0]],
    waiting.size && ["waiting", "Out of reach in this wind"],
  ];
  for (const [symbol, name, colour] of symbols.filter(Boolean)) {
    const picture = icon(18, (pen) => SYMBOLS[symbol](pen, [9, 9], 4, colour));
    byId("symbols").append(html("li", {}, picture, name));
  }
  for (const layer of LAYERS.filter((each) => each.name)) {
    const box = html("input", { type: "checkbox", name: layer.name });
    box.checked = !layer.off;
    box.addEventListener("change", () => {
      layer.off = !box.checked;
      map.redraw();
    });
    const sample = (pen) => {
      pen.moveTo(0, 9);
      pen.lineTo(22, 9);
      stroke(pen, ...layer.sample);
    };
    byId("layers").append(html("label", {}, box, layer.sample ? icon(22, sample) : "", layer.name));
  }
}

function showPicked() {
  const [box, turbine] = [byId("picked"), state.turbine];
  box.hidden = turbine === null;
  if (box.hidden) return;
  const [dock, [x, y]] = [docks[chosenDock()], turbines.xy[turbine]];
  const away = dock.xy && (Math.hypot(x - dock.xy[0], y - dock.xy[1]) / 1000).toFixed(2);
  const served = away ? `${away} km from its dock, ${dock.id}` : "No dock serves it";
  const lines = [
    dock.home === turbine ? `Holds a dock that serves ${dock.group.length}` : served,
    turbines.hub[turbine] && `Hub ${turbines.hub[turbine]} m above the sea`,
    turbines.radius[turbine] && `Rotor ${2 * turbines.radius[turbine]} m across`,
    waiting.has(turbine) && "Out of reach in this wind",
  ];
  box.replaceChildren(
    html("b", {}, turbines.id[turbine]),
    ...lines.filter(Boolean).map((line) => html("div", {}, line)),
  );
}

/** The arrow points where the air goes. */
function showWind() {
  const [, speed, bearing] = DATA.wind.findLast((row) => row[0] <= state.time) ?? DATA.wind[0];
  const [arrow, words] = byId("map-wind").children;
  const directed = bearing !== null && speed > 0;
  const from = directed ? ` from ${String(Math.round(bearing) % 360).padStart(3, "0")}°` : "";
  words.textContent = `Wind ${speed.toFixed(1)} m/s${from}`;
  arrow.style.cssText = directed ? `transform:rotate(${bearing}deg)` : "display:none";
  byId("map-wind").hidden = false;
}

buildLegend();
byId("zoom-in").addEventListener("click", () => map.zoom(2));
byId("zoom-out").addEventListener("click", () => map.zoom(0.5));
byId("zoom-all").addEventListener("click", showFarm);
if (run && sorties.length) showDocks(sorties.map((sortie) => sortie.dock));
else showFarm();

const markDock = pickRows("dock", (number) => {
  choose({ turbine: docks[number].home, sortie: null });
  showOnMap(number);
});
follow((changes) => {
  map.redraw();
  if (DATA.wind.length) showWind();
  if ("turbine" in changes) {
    showPicked();
    markDock(chosenDock());
  }
});
