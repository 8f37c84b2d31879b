# Varied starts of the lab scenario, with the lag, noise and delay of a small multirotor.
scenario: lab
runs: 1000
seed: 1
set:
  evader.lag: 0.15
  defender.lag: 0.15
  pursuer.lag: 0.15
  sensing: {position_noise: 0.01, velocity_noise: 0.02, delay: 0.04}
vary:
  defender.range: [1, 8]
  defender.heading_deg: [-70, -10]
  pursuer.range: [45, 55]
  pursuer.heading_deg: [130, 175]
  evader.heading_deg: [-30, 20]
