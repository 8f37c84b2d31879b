# The paper's example 5: true PN, and the evader's acceleration is not shared.
evader:
  heading_deg: -5
  law: paper
  gains:
    paper: {epsilon: 0.03}
defender:
  range: 1500
  bearing_deg: 110
  heading_deg: 0
  speed: 370
  law: paper
  gains:
    paper: {alpha: 0.3, beta: 2, zeta: 0.1275, xi: 1.8, c: 650}
pursuer:
  law: true_pn
link:
  enabled: false
