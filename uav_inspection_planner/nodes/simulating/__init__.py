"""The parts of nodes that run only in a simulation."""
