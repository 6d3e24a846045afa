"""Plan and fly wind farm inspections with docked drones."""

__version__ = "0.1.0"
