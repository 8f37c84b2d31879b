"""For each fault that keeps a flight from starting: its line in `tadef doctor`, and what to do."""

from tadef_ros.faults import FaultKind

GENERAL_ADVICE = "poses", "Check the tracker, and the driver that publishes and stamps its poses."
_FASTER = "rate", "Publish each pose as it is measured, at 30 Hz or more."
_FENCE = "position", "Take off, hover inside the geofence, and check the vehicle's origin."
_HEIGHTS = "heights", "Hover each vehicle near its own height in the scenario."
_CLOCK = "plan", "Run the simulator and bridge its /clock, or set flight.clock to wall."

ADVICE = {
    FaultKind.NO_ODOMETRY: (
        "poses",
        "Start the stack or the tracker in this ROS domain, or name its topics in a params file, "
        "as --write does. For another computer, add --network.",
    ),
    FaultKind.POSES_DISAGREE: ("poses", "Give each source of poses a topic of its own."),
    FaultKind.ODOMETRY_STALE: ("rate", "Check the radio, and that the tracker sees the vehicle."),
    FaultKind.ODOMETRY_SLOW: _FASTER,
    FaultKind.ODOMETRY_IN_BURSTS: _FASTER,
    FaultKind.ODOMETRY_LATE: (
        "delay",
        "Synchronise the clocks, or remove what holds the poses up on their way.",
    ),
    FaultKind.POSITION_JUMPED: ("noise", "Look for markers that are hidden, or taken for others."),
    FaultKind.OUTSIDE_GEOFENCE: _FENCE,
    FaultKind.LEAVING_GEOFENCE: _FENCE,
    FaultKind.STATUS_LOST: ("status", "Check the link between the stack and the vehicle."),
    FaultKind.NOT_ARMED: ("status", "Arm it, and take off."),
    FaultKind.NOT_AIRBORNE: ("status", "Take off, and wait until it hovers."),
    FaultKind.FAILSAFE: ("status", "Read its cause in the ground station, and remove it."),
    FaultKind.WRONG_MODE: ("status", "Switch to that mode."),
    FaultKind.VEHICLE_LOCKED: ("status", "Stand it level, and restart it."),
    FaultKind.BATTERY_LOW: ("status", "Land, and change the battery."),
    FaultKind.NO_OWN_ESTIMATE: ("frame", "Turn on its pose in crazyflies.yaml."),
    FaultKind.FRAMES_DIFFER: ("frame", "Make the two agree, and check again before you fly."),
    FaultKind.FRAME_MOVED: ("position", "Publish /tf_static first, and launch again."),
    FaultKind.SECOND_PUBLISHER: ("setpoints", "End the other program that steers this vehicle."),
    FaultKind.NO_HAND_BACK: ("setpoints", "Start Crazyswarm2's server, with this vehicle enabled."),
    FaultKind.SHARED_SYSTEM_ID: ("setpoints", "Start MAVROS again with a tgt_system of its own."),
    FaultKind.CANNOT_BE_FLOWN: ("plan", "Change the scenario, until tadef check accepts it."),
    FaultKind.ORIGINS_DIFFER: ("origins", "Put those values in the scenario or a params file."),
    FaultKind.NO_CLOCK: _CLOCK,
    FaultKind.SIMULATOR_PAUSED: _CLOCK,
    FaultKind.TOO_CLOSE: _HEIGHTS,
    FaultKind.WOULD_CROSS: _HEIGHTS,
    FaultKind.CLOCKS_DIFFER: ("clocks", "Stamp all three from one clock."),
}

_ASK = "Add --ask, and MAVROS will have the autopilot stream its position. A launch does that too."
# What to do instead once a vehicle is heard: by its stack, or by the mode in which it obeys us
PARTICULAR_ADVICE = {
    ("mavros", FaultKind.NO_ODOMETRY): f"{_ASK} It sends none until its estimator has one.",
    ("mavros", FaultKind.ODOMETRY_SLOW): _ASK,
    ("px4", FaultKind.NO_ODOMETRY): "Check that px4_msgs matches the firmware, and that its "
    "dds_topics.yaml has vehicle_odometry.",
    ("crazyswarm2", FaultKind.NO_ODOMETRY): "Turn on its pose in crazyflies.yaml, or name the "
    "tracker's topic in a params file.",
    ("Offboard", FaultKind.FAILSAFE): "If it only lost the setpoints of the last flight, switch it "
    "to Hold or Position mode. Otherwise read the cause in the ground station.",
    ("Offboard", FaultKind.WRONG_MODE): "Launch first, since PX4 accepts that mode only while "
    "setpoints come. Then switch to it.",
    ("Guided", FaultKind.FAILSAFE): "Read its cause in the ground station, and remove it. One "
    "for the battery lasts until it is restarted.",
}
