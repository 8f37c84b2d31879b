# Where the defender can start and still win, with the paper's law and the sampled one.
scenario: default
runs: 4000
seed: 1
vary:  # from every start, the defender sets out on the scenario's heading of -30 degrees
  defender.position.0: [-10000, 15000]
  defender.position.1: [-15000, 10000]
cases:
  paper: {defender.law: paper}
  sampled: {defender.law: sampled}
