"""Where a drone may fly: cells, paths round them, territories and transit heights."""
