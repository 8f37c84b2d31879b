# The paper's example 4: pure PN, and the evader's acceleration is not shared.
evader:
  heading_deg: 30
  law: paper
  gains:
    paper: {epsilon: 0.03}
defender:
  range: 2000
  bearing_deg: 60
  heading_deg: -15
  speed: 400
  law: paper
  gains:
    paper: {alpha: 0.3, beta: 2, zeta: 0.05, xi: 0.99, c: 650}
pursuer:
  law: pure_pn
link:
  enabled: false
