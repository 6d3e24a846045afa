// Words and small parts that the panels share. All text goes in as text nodes, never as markup.

/** The latest status from the server. */
let fleet = null;

const dockNamed = new Map(docks.map((dock) => [dock.id, dock]));
const turbineNumber = new Map(turbines.id.map((id, number) => [id, number]));
const explanations = new Map(Object.entries(DATA.explanations));

const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const spoken = (name) => capital(name.replaceAll("_", " "));
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const meaning = (reason) => explanations.get(reason)?.[0] ?? `${spoken(reason)}.`;
const remedy = (reason) => explanations.get(reason)?.[1] ?? "";
const moment = (time) => ScheduleAxis.words(new Date(time).getTime());
const timeOfDay = (time) => new Date(time).toISOString().slice(11, 19);
/** A detail, unless it only repeats its reason's meaning. */
const detailOf = (reason, detail) =>
  detail && `${capital(detail)}.` !== meaning(reason) ? muted(capital(detail)) : "";
const muted = (...words) => html("p", { class: "muted" }, ...words);
const pill = (tone, words) => html("span", { class: `pill ${tone}` }, words);
const nameSome = (names, most = 8) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

function button(words, act, attributes = {}) {
  const node = html("button", { type: "button", ...attributes }, words);
  node.addEventListener("click", act);
  return node;
}

/** Show these nodes, changing only what differs, so that nothing vanishes under a finger. */
function show(holder, nodes) {
  nodes = nodes.filter(Boolean).map((node) => (node instanceof Node ? node : new Text(node)));
  nodes.forEach((node, k) => {
    const old = holder.childNodes[k];
    if (!old) holder.append(node);
    else if (old.isEqualNode(node)) return;
    else if (node instanceof Element && old.cloneNode().isEqualNode(node.cloneNode()))
      show(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  while (holder.childNodes.length > nodes.length) holder.lastChild.remove();
}
