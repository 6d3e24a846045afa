# For turbine_adapter.py. docs/turbines.md says how to measure the offsets.
url: opc.tcp://127.0.0.1:4840
turbines:
  "1-B10":
    node: ns=2;s=WTG01     # Each signal's node id begins with this.
    yaw: [-12.5, 1]        # The true bearing is -12.5 + 1 × the turbine's own signal.
    azimuth: [180, -1]     # This maker counts from straight down, and the other way round.
    pitch: [0, 1]
    error_deg: 1           # How far the corrected yaw and azimuth may still be wrong.
