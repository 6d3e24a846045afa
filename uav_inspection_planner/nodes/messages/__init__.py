"""Our data as standard ROS messages."""
