"""What a pilot shares with its operator and with the other pilots."""
