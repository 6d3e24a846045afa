"""The vehicle interface on MAVSDK."""
