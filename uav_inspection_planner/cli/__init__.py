"""The uav-inspect command."""
