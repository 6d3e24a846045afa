// The wind rose, and the share of each speed band.

function drawRose({ tops, bands, sectors }) {
  const shades = ["#a9d0ea", "#4a96c9", "#e9c071", "#d9822b", "#a8402f"];
  const names = bands.map((_, k) => {
    if (k === 0) return `up to ${tops[0]} m/s`;
    return k < tops.length ? `${tops[k - 1]} to ${tops[k]} m/s` : `over ${tops[k - 1]} m/s`;
  });
  const percent = (share) => `${(share * 100).toFixed(1)} %`;
  bands.forEach((share, k) => {
    const cells = [
      html("td", {}, swatch(shades[k]), names[k]),
      html("td", { class: "number" }, percent(share)),
    ];
    byId("bands").tBodies[0].append(html("tr", {}, ...cells));
  });
  if (!sectors) return;

  const most = largest(sectors.map((shares) => shares.reduce((a, b) => a + b)));
  const radius = (share) => (140 * share) / most;
  const at = (degrees, r) => {
    const angle = (degrees * Math.PI) / 180;
    return [r * Math.sin(angle), -r * Math.cos(angle)];
  };
  const rose = svg("svg", { viewBox: "-170 -170 340 340", role: "img", "aria-label": "Wind rose" });
  const rings = Chart.ticks([0, most * 100], 6).slice(1);
  rose.append(...rings.map((ring) => svg("circle", { class: "grid", r: radius(ring / 100) })));
  sectors.forEach((shares, sector) => {
    const width = 360 / sectors.length;
    const [from, to] = [(sector - 0.44) * width, (sector + 0.44) * width];
    let total = 0;
    shares.forEach((share, k) => {
      const [inner, outer] = [radius(total), radius((total += share))];
      const d =
        `M${at(from, inner)}L${at(from, outer)}A${outer} ${outer} 0 0 1 ${at(to, outer)}` +
        `L${at(to, inner)}A${inner} ${inner} 0 0 0 ${at(from, inner)}`;
      const hint = svg("title", {}, `From ${sector * width}°, ${names[k]}: ${percent(share)}`);
      if (share) rose.append(svg("path", { d, fill: shades[k] }, hint));
    });
  });
  const label = ([x, y], words, attributes) =>
    rose.append(svg("text", { x, y: y + 4, "text-anchor": "middle", ...attributes }, words));
  for (const ring of rings) {
    label(at(45, radius(ring / 100)), `${ring} %`, {
      stroke: "#fff",
      "stroke-width": 3,
      "paint-order": "stroke",
    });
  }
  [..."NESW"].forEach((point, k) => label(at(90 * k, 156), point, { class: "name" }));
  byId("rose").append(rose);
}

if (DATA.rose) drawRose(DATA.rose);
