# Shared against unshared, over the link's delay and loss.
scenario: default
runs: 300
seed: 1
vary:
  defender.range: [0, 3300]
  defender.heading_deg: [-120, 15]
grid:
  link.delay: {from: 0, to: 2, points: 5}
  link.loss: [0, 0.5, 0.8, 0.95]
cases:
  unshared: {link.enabled: false}
  shared: {link.enabled: true}
