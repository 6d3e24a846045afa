"""Following a drone in the air, and bringing it home."""
