"""`python -m tadef_ros` is `tadef`."""

from tadef_ros.cli.main import main

main()
