"""The buying decision: docks against days to inspect the farm, in its recorded weather."""
