"""Guards that must each be held by a test: the file, a piece of its text, and what removes it."""

_PARAMETERS = "COM_FAIL_ACT_T", "COM_RCL_EXCEPT", "GF_ACTION", "COM_DISARM_LAND", "NAV_ACC_RAD"

GUARDS = {
    "the cover closing on an armed drone": (
        "operations/on_dock/cover.py",
        " and not drone.armed",
        "",
    ),
    "the cover closing on an empty pad": (
        "operations/on_dock/cover.py",
        " and status.drone_present",
        "",
    ),
    "the check of the way home": (
        "operations/in_flight/way_home.py",
        "faults = self._faults(sortie, checked_from)",
        "faults = {}",
    ),
    "the deadline of its upload": (
        "operations/in_flight/recall.py",
        "clock() >= deadline",
        "False",
    ),
    "a battery that stops reporting": (
        "operations/safety/monitors.py",
        "not drone.battery >= 0",
        "False",
    ),
    "stale dock status": (
        "operations/ports/dock.py",
        "now - self.heard_s <= config.dock_offline_after_s",
        "True",
    ),
    "countermanding a close": ("operations/on_dock/cover.py", " and not countermands", ""),
    "the second look after an upload": (
        "operations/states/launching.py",
        'before arming."""\n    if c.alarms.hindrance:',
        'before arming."""\n    if False:',
    ),
    "the second look at the drone": (
        "operations/states/launching.py",
        "if problem := launch.unready(c.equipment, c.readings):",
        "if problem := None:",
    ),
    "a mast that is silent since a restart": (
        "operations/safety/wind_gate.py",
        "default=self._listening_since or now",
        "default=now",
    ),
} | {
    f"the rule for {name}": (
        "link/px4_vehicle.py",
        "for rule in rules:",
        f"for rule in [rule for rule in rules if rule.name != {name!r}]:",
    )
    for name in _PARAMETERS
}
