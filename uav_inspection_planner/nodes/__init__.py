"""Each module here is one rclpy node. Their messages and parts are in the subpackages."""
