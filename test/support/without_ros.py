"""A pytest plugin that leaves out the tests that need ROS, for a Python that has none."""


def pytest_ignore_collect(collection_path):
    return collection_path.name in ("nodes", "launcher") or None


def pytest_collection_modifyitems(config, items):
    def needs_ros(item):
        return {"graph", "recorded"} & {*item.fixturenames} or item.get_closest_marker("ros")

    config.hook.pytest_deselected(items=[item for item in items if needs_ros(item)])
    items[:] = [item for item in items if not needs_ros(item)]
