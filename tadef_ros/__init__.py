"""Three-agent cooperative guidance. The Python interface is `tadef_ros.api`."""

# Keep this file empty of code: in a colcon build, rosidl installs its own in this place.
