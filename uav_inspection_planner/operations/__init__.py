"""The pilot, its wind gate and journal, and the dock and vehicle interfaces. No ROS."""
