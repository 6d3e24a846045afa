"""The operator's web page and its server. Nothing here imports ROS."""
