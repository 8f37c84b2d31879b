# The paper's Monte Carlo geometry, flown with the sampled laws.
# A key left out of any other scenario takes its value from here.
format: 1
rate_hz: 100
time_limit: 120
capture_radius: 3
margin: 5
seed: 0
evader:
  position: [0, 0]
  heading_deg: -5
  speed: 100
  max_accel_g: 5
  lag: 0
  law: sampled
  gains:
    sampled: {alpha: 0.3, beta: 2, kappa: 1, zeta: 0.05, xi: 0.005, epsilon: 0.001,
              horizon: 1, ease: 0.2, assist: 4}
    paper: {alpha: 0.3, beta: 2, kappa: 1, zeta: 0.05, xi: 0.005, epsilon: 0.001}
defender:
  range: 1000
  bearing_deg: 0
  heading_deg: -30
  speed: 400
  max_accel_g: 40
  lag: 0
  law: sampled
  gains:
    sampled: {alpha: 0.3, beta: 2, kappa: 1, zeta: 0.05, xi: 1.2, epsilon: 0.3,
              horizon: 0.5, c_ratio: 1.3, softness: 0.3, terminal_time: 1, navigation: 4}
    paper: {alpha: 0.3, beta: 2, kappa: 1, zeta: 0.05, xi: 1.2, epsilon: 0.1,
            unshared_factor: 1, c: 600}
    pn: {navigation: 4}
pursuer:
  range: 15000
  bearing_deg: -45
  heading_deg: 165
  speed: 375
  max_accel_g: 40
  lag: 0
  law: pure_pn
  gains:
    pure_pn: {navigation: 5}
    true_pn: {navigation: 5}
    augmented_pn: {navigation: 5, augmentation: 1}
    pure_pursuit: {turn_gain: 2}
    weave: {navigation: 5, amplitude: 0.25, period: 5}
link:
  enabled: true
  delay: 0
  loss: 0
  fresh_for: 0.05
  outages: []
sensing:
  position_noise: 0
  velocity_noise: 0
  delay: 0
flight:
  separation: 1
  geofence_min: [-15, -50, 0.5]
  geofence_max: [55, 20, 10]
  max_speed: 5
  transit_speed: 2
  response_time: 0.1
  braking: 2.5
  braking_delay: 0.75
  braking_jerk: 5
  following_slack: 1
  timeout: 0.3
  origin_tolerance: 10
  wind: 0
  clock: wall
  evader: {height: 2, origin: [0, 0, 0], virtual: false}
  defender: {height: 4, origin: [0, 0, 0], virtual: false}
  pursuer: {height: 6, origin: [0, 0, 0], virtual: false}
