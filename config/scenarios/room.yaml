# The paper's geometry at a walking pace, in a room of 6 by 6 by 2.5 m.
# A capture counts at the capture radius, before the paths meet. At these low speeds a larger
# radius would make every interception too early.
# The gains are default's, scaled to this size as tadef fit does it. Those of `sampled` hold no
# length, and keep their times, which a vehicle could not follow if they were shorter.
rate_hz: 50
time_limit: 20
capture_radius: 0.1
margin: 2.5
evader:
  position: [-1.9, 1.4]
  speed: 0.18
  max_accel: 0.3
  gains:
    paper: {zeta: 0.4906, epsilon: 0.01468}
defender:
  range: 0.5
  speed: 0.5
  max_accel: 1.5
  gains:
    paper: {zeta: 0.07481, xi: 17.62, c: 0.751}
pursuer:
  range: 4.9
  speed: 0.47
  max_accel: 1.2
  gains:
    pure_pursuit: {turn_gain: 7.663}
    weave: {period: 1.305}
link:
  fresh_for: 0.15
flight:
  separation: 0.3
  geofence_min: [-3, -3, 0.2]
  geofence_max: [3, 3, 2.5]
  max_speed: 1.2
  transit_speed: 0.5
  evader: {height: 0.6}
  defender: {height: 1.2}
  pursuer: {height: 1.8}
