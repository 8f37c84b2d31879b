"""Runs a node, in which the method MODULE:CLASS.METHOD raises once the file `break` exists.

Once the file `dawdle` exists, it takes 10 ms instead, and prints that it did.
"""

import pkgutil
import sys
import time
from pathlib import Path

sys.path.pop(0)  # the files beside this one must not hide a library

from tadef_ros.nodes.runtime.entry import main

owner_name, _, name = sys.argv.pop(1).rpartition(".")
owner = pkgutil.resolve_name(owner_name)
sound = getattr(owner, name)


def breakable(*arguments):
    if Path("break").exists():
        raise ZeroDivisionError("a bug")
    if Path("dawdle").exists():
        time.sleep(0.01)
        print("dawdled")
    return sound(*arguments)


setattr(owner, name, breakable)
main(sys.argv.pop(1))
