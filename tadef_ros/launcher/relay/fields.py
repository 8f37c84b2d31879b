"""The fields that the relay carries: for each Gazebo type, its name for each of ROS's."""


def _parts(ros: str, gazebo: str, axes: str = "xyz") -> dict[str, str]:
    return {f"{ros}.{axis}": f"{gazebo}.{axis}" for axis in axes}


def _time(ros: str, gazebo: str) -> dict[str, str]:
    return {f"{ros}.sec": f"{gazebo}.sec", f"{ros}.nanosec": f"{gazebo}.nsec"}


FIELDS = {
    "Clock": _time("clock", "sim"),
    "Twist": _parts("linear", "linear") | _parts("angular", "angular"),
    "Odometry": {
        **_time("header.stamp", "header.stamp"),
        **_parts("pose.pose.position", "pose.position"),
        **_parts("pose.pose.orientation", "pose.orientation", "xyzw"),
        **_parts("twist.twist.linear", "twist.linear"),
        **_parts("twist.twist.angular", "twist.angular"),
        "header.frame_id": ":frame_id",
        "child_frame_id": ":child_frame_id",
    },
}
