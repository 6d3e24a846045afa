"""Seeded sorties in random wind and faults, judged on the simulator's own truth: `make soak`."""
