// What the reader has chosen. The map, the tables and the charts all follow it.

const { turbines, docks, sorties, run } = DATA;
const IDLE = "#a9b6c0";
const dockOf = [];
docks.forEach((dock, number) => {
  const ink = run?.idle.includes(number) ? IDLE : COLOURS[dock.colour];
  Object.assign(dock, { id: turbines.id[dock.home], xy: turbines.xy[dock.home], ...dock, ink });
  for (const turbine of dock.group) dockOf[turbine] = number;
});

const state = { turbine: null, sortie: null, time: run ? run.seconds : 0 };
const followers = [];

function follow(show) {
  followers.push(show);
  show(state);
}

function choose(changes) {
  Object.assign(state, changes);
  for (const show of followers) show(changes);
}

const chosenDock = () => (state.turbine === null ? null : dockOf[state.turbine]);

function chooseSortie(number) {
  choose({ sortie: number, turbine: docks[sorties[number].dock].home });
}

/** Make table rows that carry a number in `data-NAME` act as buttons. */
function pickRows(name, pick) {
  const rows = [...document.querySelectorAll(`tr[data-${name}]`)];
  rows.forEach((row, number) => {
    row.addEventListener("click", () => pick(number));
    row.addEventListener("keydown", (event) => event.key === "Enter" && pick(number));
  });
  return (chosen) =>
    rows.forEach((row, number) => row.classList.toggle("chosen", number === chosen));
}

/** Rows start with their time. Those up to `time`, and then one for that very moment. */
function rowsUntil(rows, time) {
  const next = rows.findIndex((row) => row[0] > time);
  if (next <= 0) return next ? rows : [];
  const [a, b] = [rows[next - 1], rows[next]];
  const share = (time - a[0]) / (b[0] - a[0]);
  return [...rows.slice(0, next), a.map((value, k) => value + share * (b[k] - value))];
}
