# An engagement for the same room as `room`, which vehicles fly more calmly and more often on time.
# It is what `tadef fit --room 6 6 2.5 --max-speed 1.2 --max-accel 2 --wall-gap 0` makes of default.
rate_hz: 50.0
time_limit: 32.4
capture_radius: 0.043
margin: 1.35
evader:
  position: [-0.9147, 2.011]
  heading_deg: -17.0
  speed: 0.1222
  max_accel: 0.222
  gains:
    sampled: {zeta: 0.4631, epsilon: 0.01372, horizon: 0.75}
    paper: {zeta: 0.4631, epsilon: 0.01372}
defender:
  position: [-0.5919, 1.943]
  heading_deg: -42.0
  speed: 0.4889
  max_accel: 0.9596
  gains:
    sampled: {zeta: 0.07406, xi: 16.46, horizon: 0.75, softness: 1.2, terminal_time: 1.25}
    paper: {zeta: 0.07406, xi: 16.46, c: 0.7333}
pursuer:
  position: [1.781, -2.14]
  heading_deg: 153.0
  speed: 0.4583
  max_accel: 0.9596
  gains:
    weave: {period: 2.0}
link: {fresh_for: 0.15}
flight:
  separation: 0.34
  geofence_min: [-3.0, -3.0, 0.2]
  geofence_max: [3.0, 3.0, 2.5]
  max_speed: 0.9
  transit_speed: 0.5
  braking: 2.0
  evader: {height: 0.67}
  defender: {height: 1.35}
  pursuer: {height: 2.03}
