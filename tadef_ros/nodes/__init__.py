"""The ROS 2 nodes. The launcher imports `entry`, `options` and `params_file` without ROS."""
