"""The pilot against real PX4 SITL. These run only if PX4_BINARY is set."""
