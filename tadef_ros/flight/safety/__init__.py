"""All that may let a vehicle move, with no ROS and no inference. See docs/safety.md."""
