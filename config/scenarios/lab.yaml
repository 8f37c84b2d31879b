# The paper's geometry at a few metres a second, on a small field.
rate_hz: 50
time_limit: 40
capture_radius: 0.5
margin: 5
evader:
  speed: 0.8
  max_accel: 0.5
defender:
  range: 3.3
  speed: 3.2
  max_accel: 3
pursuer:
  range: 50
  speed: 3
  max_accel: 3
link:
  fresh_for: 0.15
