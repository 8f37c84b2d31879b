# One agent's planar state at header.stamp, in the field frame: x east, y north.
std_msgs/Header header

# When the engagement began. The laws' time is header.stamp minus this.
builtin_interfaces/Time start

# True when all three states are published with this very stamp. A guidance node then waits
# for them. False when they arrive at their own times, and are extrapolated.
bool synchronous

float64 x   # m
float64 y   # m
float64 vx  # m/s
float64 vy  # m/s
