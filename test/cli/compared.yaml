# 8,000 runs: long enough to interrupt, with cells that do not end where the chunks do.
scenario: lab
runs: 2000
set:
  sensing: {position_noise: 0.01, velocity_noise: 0.02, delay: 0.04}
vary:
  defender.range: [1, 8]
  pursuer.speed: {normal: [3, 0.1]}
grid:
  link.delay: [0, 0.2]
cases:
  shared: {link.loss: 0.3}
  unshared: {link.enabled: false}
