// The alarms. Those with one reason share a row, since a gust raises one at every dock.

const unseenAlarms = () => fleet.alarms.filter((alarm) => !alarm.acknowledged);
const acknowledge = (alarms) => give("acknowledge", { alarms: alarms.map((alarm) => alarm.id) });

function alarmRow(alarms) {
  const [{ reason, level, detail, acknowledged, time_s: time, times }] = alarms;
  const standing = alarms.filter((alarm) => alarm.active).length;
  const where = standing < alarms.length ? ` at ${counted(standing, "dock")}` : "";
  const course = standing ? `active${where}` : "has passed";
  const when = `${moment(1000 * time)} · ${course}${times > 1 ? ` · ${times} times` : ""}`;
  // The ids make this another button as soon as the row holds other alarms.
  const ids = alarms.map((alarm) => alarm.id).join(" ");
  const act = button("Acknowledge", () => acknowledge(alarms), {
    class: "commands",
    "data-ids": ids,
  });
  return html(
    "li",
    { class: `${level}${acknowledged ? " acknowledged" : ""}`, "data-reason": reason },
    html("b", {}, `${nameSome(alarms.map((alarm) => alarm.dock))}: ${meaning(reason)}`),
    alarms.every((alarm) => alarm.detail === detail) ? detailOf(reason, detail) : "",
    standing && !acknowledged ? html("p", {}, `What to do: ${remedy(reason)}`) : "",
    html("span", { class: "muted" }, when),
    acknowledged ? html("span", { class: "muted" }, "Acknowledged") : act,
  );
}

function showAlarms() {
  const groups = new Map();
  for (const alarm of fleet.alarms) {
    const key = [alarm.reason, alarm.level, alarm.acknowledged].join();
    groups.set(key, [...(groups.get(key) ?? []), alarm]);
  }
  show(byId("alarms"), [...groups.values()].map(alarmRow));
  const [unseen, count] = [unseenAlarms(), byId("alarm-count")];
  byId("no-alarms").hidden = fleet.alarms.length > 0;
  count.hidden = byId("acknowledge-all").hidden = !unseen.length;
  count.className = unseen.some((alarm) => alarm.level === "error") ? "error" : "warn";
  show(count, [counted(unseen.length, "new alarm")]);
}

byId("acknowledge-all").addEventListener("click", () => acknowledge(unseenAlarms()));
byId("alarm-count").addEventListener("click", () => byId("alarm-section").scrollIntoView());
