# What a flying vehicle was told and what it did, for the referee to compare. It comes ten times
# a second. All is in the field frame, and each sum runs from the beginning of the flight.
std_msgs/Header header

float64[3] position  # m
float64[3] velocity  # m/s

float64[3] twist_sum     # of the velocity that the vehicle reports, over time, m
float64[3] setpoint_sum  # of the velocity that it was sent, over time, m
float64[3] push_sum      # of the acceleration that it was sent, over time, m/s
float64[3] conceded_sum  # of the velocity that its course gave up to wait for it, m/s
