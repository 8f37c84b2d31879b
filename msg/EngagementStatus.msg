# The referee's view. A number that has no meaning at the moment is NaN.
std_msgs/Header header

# When the engagement began; during the run-up, when it will begin.
builtin_interfaces/Time start

# holding, positioning, run_up, engaged, stopping or finished. The simulator uses only
# engaged and finished.
string phase

# Empty until decided; then intercepted, evader_captured, timeout or aborted.
string outcome

# Why the run was aborted, or why it cannot start.
string reason

float64 range_ep  # evader to pursuer, m
float64 range_dp  # defender to pursuer, m
float64 tgo_ep    # s
float64 tgo_dp    # s
float64 s1        # rad/s
float64 s2        # s

float64 time              # since the start; once there is an outcome, its time, s
float64 miss_distance     # m
float64 evader_clearance  # m
float64 margin            # s

# From the simulator: the commands held over the step that ends at header.stamp, in m/s^2.
# They differ from the command topics only after a late command.
float64 evader_accel
float64 defender_accel
float64 pursuer_accel
bool shared
uint32 late_commands
