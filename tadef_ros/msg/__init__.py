"""The messages of `msg/`, for a checkout or a pip installation.

A colcon build installs rosidl's own module in this place. This one finds that generated code,
in a sourced workspace or in the user's cache, and builds it there if there is none.
"""

from tadef_ros.message_build import generated_messages

__path__.append(str(generated_messages()))

from tadef_ros.msg._acceleration_command import AccelerationCommand
from tadef_ros.msg._agent_state import AgentState
from tadef_ros.msg._engagement_status import EngagementStatus
from tadef_ros.msg._fault_report import FaultReport
from tadef_ros.msg._shared_acceleration import SharedAcceleration
from tadef_ros.msg._vehicle_status import VehicleStatus
from tadef_ros.msg._vehicle_tracking import VehicleTracking

__all__ = [
    "AccelerationCommand",
    "AgentState",
    "EngagementStatus",
    "FaultReport",
    "SharedAcceleration",
    "VehicleStatus",
    "VehicleTracking",
]
