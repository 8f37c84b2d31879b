# The three defender laws, from the same starts.
scenario: default
runs: 1100
seed: 1
vary:
  defender.range: [0, 3300]
  defender.heading_deg: [-120, 15]
  pursuer.speed: {normal: [375, 12]}
cases:
  paper: {defender.law: paper}
  sampled: {defender.law: sampled}
  pn: {defender.law: pn}
