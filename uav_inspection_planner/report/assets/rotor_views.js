// A turbine from the front and from the side, with the paths that were planned and flown round it.

/** `photos` are those taken in this pose, and `chosen` is the one that is open. */
function drawRotorViews(turbine, pose, photos, chosen) {
  const [[x0, y0], hub, radius] = ["xy", "hub", "radius"].map((key) => turbines[key][turbine]);
  const size = Math.max(hub + radius + 28, 2 * radius + 56);
  const names = pose.views ? ["From upwind", "From the side"] : ["From the south", "From the east"];
  const views = pose.axes.map(([east, north], k) => {
    const place = (x, y, z) => [(x - x0) * east + (y - y0) * north, z];
    const points = (rows) => rows.map(([right, up]) => `${right},${-up}`).join(" ");
    // Only legs that come near are drawn: a far one would seem to pass through the rotor.
    const near = (row) => row && Math.hypot(row[1] - x0, row[2] - y0) < size;
    const line = (rows, attributes) => {
      const legs = rows.slice(1).map((row, n) => [rows[n], row]);
      const d = legs
        .filter((leg) => leg.some(near))
        .map((leg) => `M${points(leg.map((row) => place(...row.slice(1, 4))))}`);
      return svg("path", { d: d.join(""), fill: "none", ...attributes });
    };
    const body = { fill: "#fff", stroke: MUTED };
    const label = (right, up, words) =>
      svg("text", { x: right, y: -up, style: `font-size:${size / 22}px` }, words);
    const structure = pose.views
      ? pose.views[k].map((shape) => svg("polygon", { points: points(shape), ...body }))
      : [
          svg("circle", { cy: -hub, r: radius, ...body, "fill-opacity": 0.6 }),
          svg("line", { y2: -hub, stroke: MUTED, "stroke-width": 3 }),
        ];
    const tips = (pose.views && k === 0 ? pose.views[0].slice(2) : []).map((shape, blade) => {
      const reach = ([right, up]) => Math.hypot(right, up - hub);
      const [right, up] = shape.reduce((a, b) => (reach(a) > reach(b) ? a : b));
      return label(right * 1.17 - 2, hub + (up - hub) * 1.17 - 3, `${blade + 1}`);
    });
    const flown = pose.sorties.map((number) => sorties[number]);
    return svg(
      "svg",
      { viewBox: `${-size / 2} ${-size} ${size} ${size}`, role: "img", "aria-label": names[k] },
      ...structure,
      ...flown.map((sortie) =>
        line(sortie.path, { class: "planned", stroke: "#8a99a6", "stroke-dasharray": "3 3" }),
      ),
      ...flown.flatMap((sortie) =>
        sortie.track.map((piece) => line(piece, { class: "flown", stroke: COLOURS[0] })),
      ),
      ...photos.map((photo) => {
        const [cx, up] = place(...photo.place);
        const [r, fill] = photo === chosen ? [size / 55, COLOURS[1]] : [size / 170, GOOD];
        return svg("circle", { cx, cy: -up, r, fill });
      }),
      ...tips,
      label(-size * 0.47, size * 0.94, names[k]),
    );
  });
  byId("rotor-views").replaceChildren(...views);
}
