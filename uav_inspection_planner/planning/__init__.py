"""Range, placement, airspace and routing."""
