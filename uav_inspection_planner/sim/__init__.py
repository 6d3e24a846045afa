"""Simulated drone, dock and weather; the PX4 SITL starter; the Gazebo world."""
