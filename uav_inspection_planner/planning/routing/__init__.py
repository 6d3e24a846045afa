"""Splitting and ordering one dock's turbines into sorties for the wind of the moment."""
