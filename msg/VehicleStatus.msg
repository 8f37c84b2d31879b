# A vehicle bridge's heartbeat to the referee.
std_msgs/Header header

float64 height  # in the field frame, m; NaN before the first odometry

# Why the vehicle cannot fly. Empty when it can.
string fault

# Something that looks wrong but does not stop the flight.
string warning
