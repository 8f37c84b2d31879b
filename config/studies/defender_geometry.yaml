# The paper's first study: the defender's range and heading.
scenario: default
runs: 1100
seed: 1
vary:
  defender.range: [0, 3300]
  defender.heading_deg: [-120, 15]
