"""The fixed numbers that limit a setpoint or stop a flight.

The scenario sets the keys under `flight`, and each agent's `max_accel`. The checks that also judge
recordings keep their own numbers, in `sources/`. docs/safety.md lists all three kinds.
"""

# A setpoint
CLIMB_LIMIT = 0.5  # m/s, up or down; the heights are held, so nothing needs more
WALKING_PACE = 1.0  # m/s; a miswired vehicle does little harm at this speed
TEST_MOVE_TIME = 2.4  # s for which a flight keeps to that pace, while its wiring is tested
LEAD_TIME = 0.15  # s at max_speed; a position that is farther ahead would make the vehicle dash
ROUNDING = 1e-9  # of a limit, since a vector that was shortened to it may be a few bits longer

# A stop
HOLD_REACH = 1.0  # m from the vehicle's own estimate; PX4 needs about so much to undo its drag
BRAKING_TIME = 1.0  # s for which a stopped vehicle is held before it is handed back
LAST_STOPS = 5  # from a bridge that ends: one may be lost, and Gazebo keeps the last for ever
LAST_HOLD = 2.0  # s for which that bridge stays with a PX4 that still moves; then a launcher kills
ACCEL_TIME = 0.2  # s over which the geofence measures the acceleration
OVERSHOOT = 1.3  # of max_accel; a vehicle that accelerates harder is stiff, and stops at once
OWED_TIME = 2.0  # s in which an autopilot makes up, or forgets, a distance that it fell behind

# The first setpoint, for a stack whose take-off even a zero would cancel
AIRBORNE = 0.3  # m above the field, or the geofence's floor, for a stack that does not say
HOVER_SPEED = 0.2  # m/s
HOVER_TIME = 1.0  # s

# A pose
DATED = 1e9  # s; a later stamp is a date, since no clock counts this far from a boot
CLOCK_DRIFT = 0.001  # s/s that a sound clock may lose, which is ten times what a poor crystal does
SPIKE_POSES = 3  # the geofence takes the median of so many velocities, so one spike stops nothing
STUCK_TIME, STUCK_DISTANCE = 0.5, 0.03  # s and m for which a pose at rest may ignore its setpoints
CONFLICTS, CONFLICT_TIME = 4, 1.0  # so many poses elsewhere in so many seconds are a second source
CLOCK_LEAP = 0.1  # s by which a stamp must outrun its arrival to be from the future
CLOCK_SHARE = 0.5  # of the capture radius, by which two clocks' difference may misplace a vehicle

# A vehicle that does not obey
TEST_MOVE_ERROR = 0.13  # m/s; so slow a move leaves little to lag and drag
CLIMB_ERROR = 0.3  # m/s
LONGEST_LAG = 0.4  # s behind a position; a Crazyflie's PID controller trails by over 0.5 s
FARTHEST_DRIFT, DRIFT_SHARE = 3.0, 0.1  # m, and of the field; beyond either, the fence means little
LARGEST_BIAS = 1.2  # m/s between PX4's twist and its own position; its simulator reaches 0.9

# What a vehicle says of itself
LEAST_CHARGE = 0.15  # of a full battery, which is where PX4 begins to warn
LEAST_VOLTAGE = 3.2  # V, of a Crazyflie's battery, which is where its firmware begins to warn
SAG_TIME = 5.0  # s below that voltage in flight, as for its firmware; a hard turn dips it for less
STATUS_SILENCE = 3.5  # s; a status comes once a second, and two may be lost
FRAME_OFFSET = 0.1  # m between its own estimate and our pose; a Crazyflie closes that at 0.2 m/s
FRAME_TURN = 20.0  # degrees between their headings; a smaller turn soon shows as an offset

# Silence, in multiples of flight.timeout. A node goes quiet when the one before it does, so each
# waits a little longer than that one, and the first cause is the one that is named.
RELAYED_SILENCE = 4 / 3  # at the referee, of a state or a command
GUIDANCE_SILENCE = 1.5  # at a bridge, of a command
ESTIMATE_SILENCE = 2.0  # at a bridge, of the vehicle's own estimate, which may come at only 10 Hz
TRACKING_SILENCE = 5 / 3  # at the referee, of a tracking report, which comes only at 10 Hz

# The phases
STEADY = 1.0  # s of readiness before a start, since nodes that have just begun stutter
PATIENCE = 30.0  # s for positioning, beyond the time to cross the field, and for stopping
HAND_BACK_TIME = 6.0  # s for which `finished` waits for a hand-back, which takes under five
