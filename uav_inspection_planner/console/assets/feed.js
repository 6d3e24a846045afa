// Keeps the page up to date, and says at once when it is not.

const [POLL_MS, STALE_MS] = [400, 2000];
const token = localStorage.getItem("token");
let [shownAt, failure] = [Date.now(), null];

function request(path, limitMs, options = {}) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  return fetch(`/api/${path}`, { ...options, headers, signal: AbortSignal.timeout(limitMs) });
}

async function read(path) {
  const reply = await request(path, 5000);
  if (reply.status === 401)
    throw new Error("The console no longer takes this token. Sign in again.");
  if (!reply.ok) throw new Error(`The console answers: ${(await reply.json()).message}.`);
  return reply.json();
}

function showFreshness() {
  const age = Date.now() - shownAt;
  const problem =
    failure ||
    (Math.abs(age) > STALE_MS && "The console does not answer.") ||
    (fleet?.stale && "The console has stopped listening to the fleet.") ||
    (fleet?.docks.every((card) => card.stale) && "No pilot is heard.");
  const since = age > STALE_MS ? ` The last update was ${Math.round(age / 1000)} s ago.` : "";
  document.body.classList.toggle("stale", Boolean(problem));
  byId("stale").hidden = !problem;
  show(byId("stale"), [
    problem && `This page is stale. ${problem}${since} Drones may still be flying.`,
  ]);
  byId("live").className = `pill ${problem ? "error" : fleet ? "ok" : ""}`;
  show(byId("live"), [problem ? "Stale" : fleet ? "Live" : "Connecting"]);
  const unseen = fleet ? unseenAlarms().length : 0;
  document.title = `${problem ? "STALE · " : ""}${unseen ? `(${unseen}) ` : ""}Fleet console`;
}

/** Routes and the schedule are large and seldom change, and an alarm must not wait for them. */
async function fetchChanges() {
  const changed = fleet.docks.filter(
    (card) => card.route !== (routes.get(card.id)?.version ?? null),
  );
  if (changed.length) {
    const few = changed.length < 10 ? changed.map((card) => ["dock", card.id]) : [];
    const found = await read(`routes?${new URLSearchParams(few)}`);
    for (const card of changed) routes.delete(card.id);
    for (const [dock, route] of Object.entries(found)) routes.set(dock, route);
  }
  if (fleet.expected.version !== expected.version) {
    expected = await read("schedule");
    showSchedule();
  }
}

let fetchingChanges = null;

async function poll() {
  try {
    const status = await read("status");
    if (status.site !== DATA.site) return location.reload();
    fleet = status;
    document.body.classList.toggle("watcher", fleet.role !== "operator");
    show(byId("clock"), [`${moment(fleet.time).slice(0, -5)}${timeOfDay(fleet.time)} UTC`]);
    for (const part of [showAlarms, showMap, showHeadlines, showCards, showAreas, showOrders])
      part();
    [shownAt, failure] = [Date.now(), null];
    fetchingChanges ??= Promise.allSettled([fetchChanges()]).then(() => (fetchingChanges = null));
  } catch (error) {
    const unanswered = error.name === "TimeoutError" || /fetch|load failed/i.test(error.message);
    failure = unanswered ? "The console does not answer." : error.message;
  }
  showFreshness();
  setTimeout(poll, POLL_MS);
}

follow(() => fleet && (showMap(), showCards()));
byId("sign-out").addEventListener("click", () => {
  localStorage.removeItem("token");
  location.reload();
});
document.addEventListener("visibilitychange", showFreshness);
setInterval(showFreshness, 250);
poll();
