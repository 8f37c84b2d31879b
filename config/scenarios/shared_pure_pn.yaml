# The paper's example 1: pure PN, and the evader's acceleration is shared.
evader:
  heading_deg: 30
  law: paper
  gains:
    paper: {epsilon: 0.03}
defender:
  range: 1000
  bearing_deg: 45
  heading_deg: 0
  speed: 400
  law: paper
  gains:
    paper: {alpha: 0.3, beta: 0.8, zeta: 0.05, xi: 0.05, c: 650}
pursuer:
  law: pure_pn
link:
  enabled: true
