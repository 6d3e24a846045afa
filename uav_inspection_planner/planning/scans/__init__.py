"""Passes along the blades of a parked rotor, and the ways between them."""
