# The paper's geometry at a few metres a second, on a small field.
# The gains are default's, scaled to this size as tadef fit does it. Those of `sampled` hold no
# length, and keep their times, which a vehicle could not follow if they were shorter.
rate_hz: 50
time_limit: 40
capture_radius: 0.5
margin: 5
evader:
  speed: 0.8
  max_accel: 0.5
  gains:
    paper: {zeta: 0.2215, epsilon: 0.00576}
defender:
  range: 3.3
  speed: 3.2
  max_accel: 3
  gains:
    paper: {zeta: 0.06502, xi: 6.912, c: 4.8}
pursuer:
  range: 50
  speed: 3
  max_accel: 3
  gains:
    pure_pursuit: {turn_gain: 4.8}
    weave: {period: 2.083}
link:
  fresh_for: 0.15
