"""Which ROS 2 is installed, told by rclpy's version and without importing it."""

from importlib import metadata

IRON, KILTED = 4, 8  # rclpy's first major version in each


def rclpy_version() -> int:
    """Return rclpy's major version, or zero if it is not known."""
    try:
        return int(metadata.version("rclpy").partition(".")[0])
    except metadata.PackageNotFoundError:
        return 0
