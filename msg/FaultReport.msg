# Why a run stopped, or why a vehicle cannot fly. It is latched, and sent when it changes.
std_msgs/Header header

# A stable word such as pose_frozen, which docs/faults.md explains, or none.
string kind
# evader, defender or pursuer. Empty when it is about no one vehicle.
string vehicle
# The same as a sentence. Empty when there is no fault.
string reason

# The measured figures, in SI units and degrees.
string[] names
float64[] values
