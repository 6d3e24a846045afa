// What the map draws, from the bottom up. A layer with a name has a switch.

const inPlan = (rows) => rows.map((row) => row.slice(1, 3));

function trace(view, rings, closed) {
  const { pen } = view;
  pen.beginPath();
  for (const ring of rings) {
    ring.forEach((point, k) => pen[k ? "lineTo" : "moveTo"](...view.pixel(point)));
    if (closed) pen.closePath();
  }
}

function stroke(pen, colour, width, dash = []) {
  Object.assign(pen, {
    strokeStyle: colour,
    lineWidth: width,
    lineJoin: "round",
    lineCap: "round",
  });
  pen.setLineDash(dash);
  pen.stroke();
}

function fill(pen, colour) {
  pen.fillStyle = colour;
  pen.fill("evenodd");
}

function disc(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Light tints are mixed, not see-through, so that a shape's fill and its edge do not add up. */
function tint(colour, share) {
  const sea = [238, 244, 248];
  const mixed = sea.map(
    (base, k) => base + share * (parseInt(colour.substr(1 + 2 * k, 2), 16) - base),
  );
  return `rgb(${mixed.map(Math.round)})`;
}

const SYMBOLS = {
  turbine(pen, at, size, colour) {
    disc(pen, at, size);
    fill(pen, colour);
    stroke(pen, "#fff", Math.min(size / 3, 1));
  },
  open(pen, at, size, colour) {
    disc(pen, at, size);
    fill(pen, "#fff");
    stroke(pen, colour, Math.min(size / 2, 1.5));
  },
  dock(pen, [x, y], size, colour) {
    const half = size * 1.65;
    pen.beginPath();
    pen.rect(x - half, y - half, 2 * half, 2 * half);
    fill(pen, "#fff");
    stroke(pen, colour, size * 0.38);
  },
  waiting(pen, [x, y], size) {
    pen.beginPath();
    for (const side of [-1, 1]) {
      pen.moveTo(x - size, y - side * size);
      pen.lineTo(x + size, y + side * size);
    }
    stroke(pen, BAD, 2);
  },
  drone(pen, at, size, colour) {
    disc(pen, at, size + 2);
    fill(pen, INK);
    stroke(pen, colour, 3);
  },
};

// Symbols shrink with the turbines' spacing on the screen, so that a large farm stays readable.
const spacingM = (() => {
  const stride = Math.ceil(turbines.xy.length / 50);
  const nearest = turbines.xy
    .filter((_, k) => k % stride === 0)
    .map(([x, y]) =>
      smallest(turbines.xy.map((other) => Math.hypot(other[0] - x, other[1] - y) || Infinity)),
    );
  return Math.min(nearest.sort((a, b) => a - b)[nearest.length >> 1], 2000);
})();
const symbolSize = (view) => clamp((spacingM * view.scale) / 4.5, 1.2, 4.5);
const waiting = new Set(DATA.waiting);

function drawGroups(view) {
  docks.forEach((dock, number) => {
    const colour = tint(dock.ink, number === chosenDock() ? 0.26 : 0.13);
    const width = Math.min(spacingM * 0.7, 400) * view.scale;
    trace(view, [dock.hull], true);
    fill(view.pen, colour);
    stroke(view.pen, colour, width);
    disc(view.pen, view.pixel(dock.xy), width / 2);
    fill(view.pen, colour);
  });
  for (const dock of sorties.length ? [] : docks) {
    trace(
      view,
      dock.group.map((turbine) => [dock.xy, turbines.xy[turbine]]),
    );
    stroke(view.pen, tint(dock.ink, 0.6), 1);
  }
}

function drawRange(view, dock, colour, width) {
  trace(view, [DATA.range.map(([x, y]) => [dock.xy[0] + x, dock.xy[1] + y])], true);
  stroke(view.pen, colour, width, [7, 5]);
}

function drawNoFly(view) {
  for (const area of DATA.noFly) {
    trace(view, area.rings, true);
    fill(view.pen, `${BAD}33`);
    stroke(view.pen, BAD, 1);
  }
}

function drawRotors(view) {
  turbines.xy.forEach((xy, k) => {
    const [at, radius] = [view.pixel(xy), turbines.radius[k] * view.scale];
    if (radius < 7 || !view.shows(at, radius)) return;
    disc(view.pen, at, radius);
    fill(view.pen, `${INK}12`);
    stroke(view.pen, `${INK}40`, 1);
  });
}

function drawArrows(view, points, colour) {
  const { pen } = view;
  const pixels = points.map((point) => view.pixel(point));
  pen.beginPath();
  pixels.slice(1).forEach(([x, y], k) => {
    const [dx, dy] = [x - pixels[k][0], y - pixels[k][1]];
    if (Math.hypot(dx, dy) < 70) return;
    const [tipX, tipY, heading] = [x - dx * 0.4, y - dy * 0.4, Math.atan2(dy, dx)];
    for (const side of [-0.5, 0.5]) {
      pen.moveTo(tipX, tipY);
      pen.lineTo(tipX - 8 * Math.cos(heading + side), tipY - 8 * Math.sin(heading + side));
    }
  });
  stroke(pen, colour, 1.5);
}

function drawRoutes(view) {
  sorties.forEach((sortie, number) => {
    if (sortie.start > state.time) return;
    const [points, chosen] = [inPlan(sortie.path), number === state.sortie];
    const colour = run ? MUTED : chosen ? INK : docks[sortie.dock].ink;
    trace(view, [points]);
    stroke(view.pen, colour, chosen ? 2 : 1.1, run ? [3, 4] : []);
    drawArrows(view, points, colour);
  });
}

function drawTracks(view) {
  sorties.forEach((sortie, number) => {
    trace(
      view,
      sortie.track.map((piece) => inPlan(rowsUntil(piece, state.time - sortie.start))),
    );
    stroke(view.pen, `${docks[sortie.dock].ink}cc`, number === state.sortie ? 3.5 : 1.8);
  });
}

function drawTurbines(view) {
  const size = symbolSize(view);
  turbines.xy.forEach((xy, k) => {
    const [at, dock] = [view.pixel(xy), docks[dockOf[k]]];
    if (!view.shows(at, 12)) return;
    const done = !run || (run.inspectedAt[k] ?? Infinity) <= state.time;
    if (dock.home === k) SYMBOLS.dock(view.pen, at, size, INK);
    SYMBOLS[waiting.has(k) ? "waiting" : done ? "turbine" : "open"](view.pen, at, size, dock.ink);
  });
}

function drawDrones(view) {
  for (const sortie of run ? sorties : []) {
    const time = state.time - sortie.start;
    const piece = sortie.track.find((rows) => rows[0][0] <= time && time < rows.at(-1)[0]);
    if (!piece || time >= sortie.seconds) continue;
    const [, x, y, z] = rowsUntil(piece, time).at(-1);
    const at = view.pixel([x, y]);
    SYMBOLS.drone(view.pen, at, 3.5, docks[sortie.dock].ink);
    if (spacingM * view.scale > 40)
      write(view.pen, `${Math.round(z)} m`, at[0] + 10, at[1] + 16, INK, 600);
  }
}

const font = (weight) => `${weight} 11px system-ui, sans-serif`;

function write(pen, words, x, y, colour, weight) {
  pen.font = font(weight);
  Object.assign(pen, { strokeStyle: "#ffffffcc", lineWidth: 3, fillStyle: colour });
  pen.setLineDash([]);
  pen.strokeText(words, x, y);
  pen.fillText(words, x, y);
}

/** Docks first, then the other turbines, each only where there is room. */
function drawNames(view) {
  const [room, offset] = [spacingM * view.scale, symbolSize(view) + 6];
  if (room < 22) return;
  const taken = docks
    .map((dock) => view.pixel(dock.xy))
    .filter((at) => view.shows(at, 0))
    .map(([x, y]) => ({ x: x - 7, y: y + 4, width: 14 }));
  const isFree = ({ x, y, width }) =>
    x + width < view.width &&
    !taken.some((box) => Math.abs(box.y - y) < 13 && x < box.x + box.width && box.x < x + width);
  const place = (xy, name, colour, weight) => {
    const [at, words] = [view.pixel(xy), shortened(name, 20)];
    if (!view.shows(at, 0)) return;
    view.pen.font = font(weight);
    const { width } = view.pen.measureText(words);
    const corners = [at[0] + offset, at[0] - offset - width].flatMap((x) =>
      [at[1] - offset + 2, at[1] + offset + 6].map((y) => ({ x, y, width })),
    );
    const spot = corners.find(isFree);
    if (!spot) return;
    taken.push(spot);
    write(view.pen, words, spot.x, spot.y, colour, weight);
  };
  for (const dock of docks) place(dock.xy, dock.id, INK, 600);
  if (room > 55) {
    turbines.xy.forEach(
      (xy, k) => docks[dockOf[k]].home !== k && place(xy, turbines.id[k], MUTED, 400),
    );
  }
  for (const area of DATA.noFly) place(area.rings[0][0], area.name, BAD, 400);
}

function drawChoice(view) {
  if (state.turbine === null) return;
  const dock = docks[chosenDock()];
  if (dock.xy) drawRange(view, dock, dock.ink, 1.8);
  disc(view.pen, view.pixel(turbines.xy[state.turbine]), symbolSize(view) + 9);
  stroke(view.pen, INK, 1.5);
}

const LAYERS = [
  { name: "Groups", sample: [tint(COLOURS[0], 0.25), 10], draw: drawGroups },
  DATA.boundary.length && {
    name: "Boundary",
    sample: [INK, 1.5, [10, 4, 1, 4]],
    draw(view) {
      trace(
        view,
        DATA.boundary.flatMap((area) => area.rings),
        true,
      );
      stroke(view.pen, ...this.sample);
    },
  },
  DATA.noFly.length && { name: "No-fly areas", sample: [`${BAD}55`, 10], draw: drawNoFly },
  DATA.range.length && {
    name: "Range",
    off: docks.length > 4,
    sample: [COLOURS[0], 1.2, [7, 5]],
    draw: (view) => docks.forEach((dock) => drawRange(view, dock, `${dock.ink}88`, 1)),
  },
  DATA.links.length && {
    name: "Radio links",
    off: sorties.length > 0,
    sample: [MUTED, 1.3, [1, 4]],
    draw(view) {
      trace(
        view,
        DATA.links.map((link) => link.map((dock) => docks[dock].xy)),
      );
      stroke(view.pen, ...this.sample);
    },
  },
  { draw: drawRotors },
  sorties.length && {
    name: run ? "Planned" : "Routes",
    sample: run ? [MUTED, 1.1, [3, 4]] : [COLOURS[0], 1.5],
    draw: drawRoutes,
  },
  run && sorties.length && { name: "Flown", sample: [COLOURS[0], 2], draw: drawTracks },
  { draw: drawTurbines },
  { draw: drawChoice },
  { name: "Names", draw: drawNames },
  { draw: drawDrones },
].filter(Boolean);
