"""The pilot's states. Each is one handler, which acts and returns the next state."""
