"""`python -m tadef_ros.nodes NAME`: `ros2 run tadef_ros NAME` for a pip installation."""

import sys

from tadef_ros.nodes.runtime.entry import main

main(sys.argv[1] if len(sys.argv) > 1 else "")
