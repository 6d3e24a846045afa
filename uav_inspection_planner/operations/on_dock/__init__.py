"""The work between flights: choosing a sortie, parking turbines, the cover and the launch."""
