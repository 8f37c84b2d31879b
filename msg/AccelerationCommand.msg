# An agent's answer to the states of header.stamp, within its acceleration limit.
std_msgs/Header header

# m/s^2, positive to the left of the velocity. For the defender, left of its line of sight
# to the pursuer.
float64 acceleration

# The same acceleration as a vector in the field frame, m/s^2.
float64 east
float64 north

# Whether the law knew the evader's acceleration. For the defender, true means Theorem 2 and
# false means Corollary 1.
bool shared

# Why the law gave no answer. Empty when it did.
string fault
