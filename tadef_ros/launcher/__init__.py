"""Starts the nodes of an engagement: for `ros2 launch`, or as plain processes."""
