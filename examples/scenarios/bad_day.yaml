# Faults that need nobody: the pilot rides out each one, and the work gets done.
# link_lost and battery_level need the embedded drone, so PX4 refuses this file.
events:
  - {at: start, do: battery_level, value: 0.3}
  - {at: takeoff, after_s: 30, do: clock_step, value: -600}
  - {at: takeoff, after_s: 60, do: link_lost, for_s: 40}
  - {at: takeoff, after_s: 120, do: disk_stalls, for_s: 120}
  - {at: takeoff, after_s: 150, do: rain, for_s: 300}
