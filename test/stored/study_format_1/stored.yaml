scenario: lab
runs: 24
seed: 5
set:
  link: {loss: 0.3, delay: 0.1}
  sensing: {position_noise: 0.01, velocity_noise: 0.02, delay: 0.04}
vary:
  defender.range: [1, 8]
  margin: [3, 6]
  evader.position.1: [-1, 1]
