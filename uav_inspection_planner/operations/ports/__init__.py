"""The interfaces to the drone, its camera, the dock and the turbines."""
