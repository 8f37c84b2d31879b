"""The ROS 2 nodes. `entry`, `options`, `params_file` and `inbox` need no ROS to be imported."""
