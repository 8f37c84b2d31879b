format: 1
rate_hz: 50.0
time_limit: 40.0
capture_radius: 0.5
margin: 4.5
seed: 0
evader:
  position: [0.0, 0.0]
  heading_deg: -5.0
  speed: 0.8
  max_accel: 0.5
  lag: 0.0
  law: sampled
  gains:
    sampled: {alpha: 0.3, beta: 2.0, kappa: 1.0, zeta: 0.05, xi: 0.005, epsilon: 0.001,
      horizon: 1.0, ease: 0.2, assist: 4.0}
    paper: {alpha: 0.3, beta: 2.0, kappa: 1.0, zeta: 0.05, xi: 0.005, epsilon: 0.001}
defender:
  heading_deg: -30.0
  speed: 3.2
  max_accel: 3.0
  lag: 0.0
  law: sampled
  gains:
    sampled: {alpha: 0.3, beta: 2.0, kappa: 1.0, zeta: 0.05, xi: 1.2, epsilon: 0.3,
      horizon: 0.5, c_ratio: 1.3, softness: 0.3, terminal_time: 1.0, navigation: 4.0}
    paper: {alpha: 0.3, beta: 2.0, kappa: 1.0, zeta: 0.05, xi: 1.2, epsilon: 0.1,
      unshared_factor: 1.0, c: 600.0}
    pn: {navigation: 4.0}
  range: 4.5
  bearing_deg: 0.0
pursuer:
  heading_deg: 165.0
  speed: 3.0
  max_accel: 3.0
  lag: 0.0
  law: pure_pn
  gains:
    pure_pn: {navigation: 5.0}
    true_pn: {navigation: 5.0}
    augmented_pn: {navigation: 5.0, augmentation: 1.0}
    pure_pursuit: {turn_gain: 2.0}
    weave: {navigation: 5.0, amplitude: 0.25, period: 5.0}
  range: 50.0
  bearing_deg: -45.0
link:
  enabled: true
  delay: 0.1
  loss: 0.3
  fresh_for: 0.15
  outages: []
sensing: {position_noise: 0.01, velocity_noise: 0.02, delay: 0.04}
flight:
  separation: 1.0
  geofence_min: [-15.0, -50.0, 0.5]
  geofence_max: [55.0, 20.0, 10.0]
  max_speed: 5.0
  transit_speed: 2.0
  response_time: 0.1
  timeout: 0.3
  evader:
    height: 2.0
    origin: [0.0, 0.0, 0.0]
  defender:
    height: 4.0
    origin: [0.0, 0.0, 0.0]
  pursuer:
    height: 6.0
    origin: [0.0, 0.0, 0.0]
