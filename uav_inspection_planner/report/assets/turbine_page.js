// A page for each turbine: what is seen of each side of each blade, and the photos themselves.

const SIDES = ["leading", "suction", "trailing", "pressure"];
const STRIP = { left: 112, right: 10, row: 17, gap: 8 };
const SEEN = { fine: "#6dbf9c", coarse: "#ecc878", partly: "#f0c4c0", none: "#cf5a52" };
const passName = (pass) => `blade ${Math.floor(pass / 4) + 1}, ${SIDES[pass % 4]} side`;

function photosOf(inspection) {
  return inspection.photos.map(([sortie, pass, radius, x, y, z, time, confirmed, link]) => {
    const [x0, y0] = turbines.xy[inspection.turbine];
    const bearing = (Math.round((Math.atan2(x - x0, y - y0) * 180) / Math.PI) + 360) % 360;
    const label = pass === null ? `${bearing}°` : `${radius.toFixed(1)} m`;
    const name =
      pass === null ? `ring, from ${label}` : `${passName(pass)}, ${label} from the root`;
    return { sortie, pass, radius, place: [x, y, z], time, confirmed, link, label, name };
  });
}

/** The colour of one step along one side, and the words for it. */
function verdict(percent, mm) {
  if (percent === 0) return [SEEN.none, "not seen"];
  if (percent < 100) return [SEEN.partly, `${percent} % seen, at ${mm} mm a pixel`];
  return [mm <= DATA.wantedMm ? SEEN.fine : SEEN.coarse, `seen at ${mm} mm a pixel`];
}

function drawBlades({ blades }, photos, open) {
  const holder = byId("blades");
  if (!blades) return holder.replaceChildren();
  const [[from, tip], width] = [blades.span, Math.max(holder.clientWidth, 260)];
  const x = (metres) => STRIP.left + (metres / tip) * (width - STRIP.left - STRIP.right);
  const y = (pass) => 14 + pass * STRIP.row + Math.floor(pass / 4) * STRIP.gap;
  const chart = svg("svg", { class: "chart", width, height: y(12) + 22 });
  const write = (at, words) => chart.append(svg("text", at, String(words)));
  blades.percent.forEach((steps, pass) => {
    if (pass % 4 === 0) write({ class: "name", x: 0, y: y(pass) + 11 }, `Blade ${pass / 4 + 1}`);
    write({ x: STRIP.left - 6, y: y(pass) + 11, "text-anchor": "end" }, SIDES[pass % 4]);
    const [step, height] = [(tip - from) / steps.length, STRIP.row - 2];
    const strip = (start, end, fill, words) => {
      const box = { x: x(start), y: y(pass), width: x(end) - x(start) + 0.5, height, fill };
      chart.append(svg("rect", box, svg("title", {}, words)));
    };
    strip(0, tip, "#e3e9ee", "Not counted");
    steps.forEach((percent, k) => {
      if (percent < 0) return;
      const [fill, words] = verdict(percent, blades.tenthsMm[pass][k] / 10);
      const start = from + k * step;
      strip(start, start + step, fill, `${start.toFixed(0)} m: ${words}`);
    });
  });
  for (const metres of Chart.ticks([0, tip], width / 60))
    write({ x: x(metres), y: y(12) + 4, "text-anchor": "middle" }, metres);
  write({ x: x(tip / 2), y: y(12) + 19, "text-anchor": "middle" }, "metres from the root");
  for (const photo of photos.filter((each) => each.pass !== null)) {
    const dot = { cx: x(clamp(photo.radius, 0, tip)), cy: y(photo.pass) + 7.5, r: 4.5 };
    photo.mark = svg(
      "a",
      { href: photo.link ?? "#", class: photo.link ? "" : "absent" },
      svg("circle", dot, svg("title", {}, photo.name)),
    );
    chart.appendChild(photo.mark).addEventListener("click", (event) => {
      if (photo.link && (event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      open(photo);
    });
  }
  holder.replaceChildren(chart);
}

/** Only the open photo and those of its pass are loaded, however many the campaign has. */
function drawPhoto(photo, photos, open) {
  const [frame, facts] = [byId("photo-frame"), byId("photo-facts")];
  if (!photo) {
    frame.replaceChildren("No photo was taken.");
    for (const node of [facts, byId("filmstrip")]) node.replaceChildren();
    return;
  }
  if (photo.link) {
    const image = html("img", { src: photo.link, alt: photo.name });
    image.addEventListener("error", () => {
      if (image.isConnected) frame.replaceChildren(`Cannot show ${photo.link}`);
    });
    frame.replaceChildren(html("a", { href: photo.link, target: "_blank" }, image));
  } else {
    frame.replaceChildren(
      photo.confirmed
        ? "The camera took this photo, but its file is not here."
        : "Unconfirmed: no camera reported this photo.",
    );
  }
  const when = new Date(photo.time * 1000).toISOString().replace("T", " ").slice(0, 19);
  const name = photo.name[0].toUpperCase() + photo.name.slice(1);
  facts.textContent = `${name}. ${sorties[photo.sortie].name}, ${when} UTC.`;
  const row = photos.filter((each) => each.pass === photo.pass).sort((a, b) => a.radius - b.radius);
  byId("filmstrip").replaceChildren(
    ...row.map((each) => {
      const small = each.link ? html("img", { loading: "lazy", src: each.link, alt: "" }) : "";
      const pressed = { type: "button", "aria-pressed": each === photo };
      const button = html("button", pressed, small, each.label);
      button.addEventListener("click", () => open(each));
      return button;
    }),
  );
}

function buildTurbinePages({ inspections }) {
  let inspection, photos, chosen;
  const poses = byId("pose");
  const showPose = () => {
    const pose = inspection.poses[poses.value];
    const taken = photos.filter((photo) => pose.sorties.includes(photo.sortie));
    drawRotorViews(inspection.turbine, pose, taken, chosen);
  };
  const open = (photo) => {
    chosen = photo;
    for (const each of photos) each.mark?.classList.toggle("chosen", each === photo);
    if (photo) poses.value = inspection.poses.findIndex((p) => p.sorties.includes(photo.sortie));
    drawPhoto(photo, photos, open);
    showPose();
  };
  const show = (number) => {
    inspection = inspections[number];
    photos = photosOf(inspection);
    const unconfirmed = photos.filter((photo) => !photo.confirmed).length;
    const count = `Photos: ${photos.length}${unconfirmed ? `, ${unconfirmed} unconfirmed` : ""}.`;
    byId("turbine-name").textContent = turbines.id[inspection.turbine];
    byId("turbine-facts").textContent = `${count} ${inspection.blades?.facts ?? ""}`;
    byId("unseen").textContent = inspection.blades?.unseen ?? "";
    byId("blades-key").hidden = !inspection.blades;
    poses.replaceChildren(...inspection.poses.map((p, k) => html("option", { value: k }, p.name)));
    drawBlades(inspection, photos, open);
    open(photos.find((photo) => photo.link) ?? photos[0]);
    markRow(number);
  };
  const markRow = pickRows("inspection", (number) => {
    const { turbine } = inspections[number];
    history.replaceState(null, "", `#turbine=${encodeURIComponent(turbines.id[turbine])}`);
    choose({ turbine });
  });
  const key = (id, entries) =>
    byId(id).append(...entries.map(([colour, words]) => html("li", {}, swatch(colour), words)));
  key("rotor-key", [
    ["#8a99a6", "Planned"],
    [COLOURS[0], "Flown"],
    [GOOD, "Photos"],
    [COLOURS[1], "The open photo"],
  ]);
  key("blades-key", [
    [SEEN.fine, `Seen at ${DATA.wantedMm} mm a pixel`],
    [SEEN.coarse, "Seen coarser"],
    [SEEN.partly, "Partly seen"],
    [SEEN.none, "Not seen"],
  ]);
  byId("blades-key").append(html("li", {}, "○ Click to open a photo"));
  poses.addEventListener("change", showPose);

  const asked = new URLSearchParams(location.hash.slice(1)).get("turbine");
  const linked = inspections.findIndex((each) => turbines.id[each.turbine] === asked);
  show(Math.max(linked, 0));
  if (linked >= 0) byId("turbine").scrollIntoView();
  whenSized(byId("blades"), () => {
    drawBlades(inspection, photos, open);
    chosen?.mark?.classList.add("chosen");
  });
  follow(({ turbine }) => {
    const number = inspections.findIndex((each) => each.turbine === turbine);
    if (number >= 0 && inspections[number] !== inspection) show(number);
  });
}

if (DATA.inspections.length) buildTurbinePages(DATA);
