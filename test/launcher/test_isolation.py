import os

import pytest

from tadef_ros.errors import InputError
from tadef_ros.launcher.isolation import reserve_namespace


def test_a_namespace_is_held_until_its_lock_is_closed():
    domain = os.environ["ROS_DOMAIN_ID"]
    first, lock = reserve_namespace(domain, "a/b", may_move=False)
    with pytest.raises(InputError, match="an engagement is running in '/a/b'"):
        reserve_namespace(domain, "/a/b/", may_move=False)
    second, other = reserve_namespace(domain, "a/b", may_move=True)
    lock.close()
    third, last = reserve_namespace(domain, "a/b", may_move=False)
    with other, last:
        assert (first, second, third) == ("/a/b", "/engagement_2", "/a/b")
