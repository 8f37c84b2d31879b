"""Stands in for ros_gz_bridge: a ROS node, joined by a pipe to Gazebo's own Python."""
