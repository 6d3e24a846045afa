"""The rclpy nodes, and their messages."""
