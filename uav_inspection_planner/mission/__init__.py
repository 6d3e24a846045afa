"""Sorties as MAVLink items and fences, and the independent checker."""
