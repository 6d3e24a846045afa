"""The parts of the pilot nodes."""
