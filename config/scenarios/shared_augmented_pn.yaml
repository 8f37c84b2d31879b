# The paper's example 3: augmented PN, and the evader's acceleration is shared.
evader:
  heading_deg: 60
  law: paper
  gains:
    paper: {epsilon: 0.03}
defender:
  range: 0
  bearing_deg: 0
  heading_deg: -15
  speed: 370
  law: paper
  gains:
    paper: {alpha: 0.99, beta: 2, zeta: 0.01, xi: 0.07, c: 650}
pursuer:
  law: augmented_pn
link:
  enabled: true
