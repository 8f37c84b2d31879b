# What a filter is worth when only the defender's own sensing is noisy.
scenario: default
runs: 200
seed: 1
set:
  defender.gains:
    filtered:law: {alpha: 0.1, beta: 0.005}
vary:
  defender.range: [0, 3300]
  defender.heading_deg: [-120, 15]
grid:
  defender.sensing.position_noise: [0.3, 3]
  defender.sensing.velocity_noise: [0, 3, 10, 30]
cases:
  unfiltered: {defender.law: sampled}
  filtered: {defender.law: "filtered:law"}
