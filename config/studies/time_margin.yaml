# The paper's third study: the defender's range and the margin.
scenario: default
runs: 1100
seed: 1
vary:
  defender.range: [0, 3000]
  margin: [3, 6]
