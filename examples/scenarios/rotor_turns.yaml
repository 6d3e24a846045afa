# For a site placed with --inspection blades. The brake fails in the middle of a scan.
events:
  - {at: scan, after_s: 45, do: rotor_turns, for_s: 120}
