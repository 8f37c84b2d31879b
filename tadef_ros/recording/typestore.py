"""The message definitions that rosbags needs: Jazzy's, and ours from `msg/`."""

from functools import cache

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from tadef_ros.resources import share_folder


@cache
def typestore() -> Typestore:
    """Return the store. The standard types that we read are the same in Humble and later."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for path in sorted(share_folder().glob("msg/*.msg")):
        store.register(get_types_from_msg(path.read_text(), f"tadef_ros/msg/{path.stem}"))
    return store
