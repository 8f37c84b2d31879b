# What the link hands to the defender at header.stamp.
std_msgs/Header header

# False when nothing came through. The message is still sent, so that in lockstep the
# defender can tell a lost value from a slow one.
bool delivered

builtin_interfaces/Time sent  # when the evader commanded it
float64 acceleration          # m/s^2, positive to the left of the evader's velocity
