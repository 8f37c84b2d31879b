"""A pytest plugin that leaves out the tests that need ROS, for a Python that has none."""

import inspect

NEEDS_ROS = (
    "--ros",
    "rclpy",
    "tadef_ros.nodes",
    "tadef_ros.msg",
    "prepare_engagement",
    "vehicle_topics",
)


def pytest_ignore_collect(collection_path):
    return collection_path.name in ("nodes", "launcher") or None


def pytest_collection_modifyitems(config, items):
    def needs_ros(item):
        source = inspect.getsource(item.function)
        return {"graph", "recorded"} & {*item.fixturenames} or any(w in source for w in NEEDS_ROS)

    config.hook.pytest_deselected(items=[item for item in items if needs_ros(item)])
    items[:] = [item for item in items if not needs_ros(item)]
