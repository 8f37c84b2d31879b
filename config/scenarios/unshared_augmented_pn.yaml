# The paper's example 6: augmented PN, and the evader's acceleration is not shared.
evader:
  heading_deg: 60
  law: paper
  gains:
    paper: {epsilon: 0.03}
defender:
  range: 500
  bearing_deg: 45
  heading_deg: -15
  speed: 370
  law: paper
  gains:
    paper: {alpha: 0.3, beta: 2, zeta: 0.01, xi: 0.06, c: 650}
pursuer:
  law: augmented_pn
link:
  enabled: false
