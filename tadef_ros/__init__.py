"""Three-agent cooperative guidance. The Python interface is `tadef_ros.api`."""

import sys

from tadef_ros.old_names import OldNameFinder

sys.meta_path.insert(0, OldNameFinder())
