scenario: scenario.yaml
runs: 24
seed: 5
vary:
  defender.range: [1.0, 8.0]
  margin: [3.0, 6.0]
  evader.position.1: [-1.0, 1.0]
