# The paper's second study: the pursuer's range and heading.
scenario: default
runs: 1100
seed: 1
vary:
  pursuer.range: [7000, 15000]
  pursuer.heading_deg: [120, 220]
