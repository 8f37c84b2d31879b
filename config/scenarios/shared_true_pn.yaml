# The paper's example 2: true PN, and the evader's acceleration is shared.
evader:
  heading_deg: -5
  law: paper
  gains:
    paper: {epsilon: 0.03}
defender:
  range: 3000
  bearing_deg: 0
  heading_deg: -30
  speed: 370
  law: paper
  gains:
    paper: {alpha: 0.3, beta: 2, zeta: 0.05, xi: 1.2, c: 650}
pursuer:
  law: true_pn
link:
  enabled: true
