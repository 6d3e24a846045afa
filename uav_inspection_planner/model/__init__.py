"""Frozen data and pure functions: farm, wind, vehicle, site, sortie, mission items."""
