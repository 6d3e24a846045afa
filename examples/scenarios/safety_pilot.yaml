# A safety pilot flies the drone 150 m off its route and leaves it in Hold. It stays there until
# the recall, and nothing launches afterward, because a takeover latches.
events:
  - {at: takeoff, after_s: 100, do: displace, value: 150}
  - {at: takeoff, after_s: 200, do: recall}
