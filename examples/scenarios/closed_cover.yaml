# The cover closes behind the drone, and stays closed for five minutes. The drone waits clear of
# the platform, and lands once the cover is open. The operator then clears the fault.
events:
  - {at: takeoff, after_s: 90, do: cover_closes, for_s: 300}
  - {at: landed, after_s: 60, do: start}
