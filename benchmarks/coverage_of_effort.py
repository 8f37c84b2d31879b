"""How often the interval of a paired difference in effort holds the truth.

`python coverage_of_effort.py [SEED]`. The truth is the mean over thousands of starts, and each
small study is drawn from those. SciPy's bootstrap, BCa, is shown for comparison.
"""

import sys

import numpy as np
from scipy import stats

from tadef_ros.api import load_study, run_study
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.rates import paired_means

STARTS, STUDIES, SIZES = 4000, 1000, (10, 30, 100, 300)
CASES = {
    "sampled": {},
    "pn": {"defender.law": "pn"},
    "paper": {"defender.law": "paper"},
    "unshared": {"link.enabled": False},
    "lagging": {"defender.lag": 0.2},
}
NOISE = {"sensing.position_noise": 0.02, "sensing.velocity_noise": 0.05}
SCENARIOS = {
    "default": {"vary": {"defender.range": [0, 3300], "defender.heading_deg": [-120, 15]}},
    "lab": {"vary": {"defender.range": [1, 8], "defender.heading_deg": [-70, -10]}, "set": NOISE},
}


def coverage(differences: np.ndarray, starts: int, chance: np.random.Generator) -> str:
    """Return the share of small studies whose interval holds the mean: ours, and others."""
    truth, drawn = differences.mean(), chance.choice(differences, (STUDIES, starts))

    def share(low: np.ndarray, high: np.ndarray) -> str:
        return "none" if np.isnan(low).all() else f"{np.mean((low <= truth) & (truth <= high)):.0%}"

    both = np.full((1, starts), True)
    ours = [paired_means(one[None], 0.0 * both, both)["mean_difference_interval"] for one in drawn]
    text = f"{starts}: {share(*np.transpose(ours))}"
    if np.isnan(ours).all():
        student = stats.t.interval(0.95, starts - 1, drawn.mean(axis=1), stats.sem(drawn, axis=1))
        bootstrap = stats.bootstrap((drawn,), np.mean, axis=1, n_resamples=999, random_state=chance)
        text += f" (Student {share(*student)}, BCa {share(*bootstrap.confidence_interval)})"
    return text


def main(seed: str = "2") -> None:
    """Print a line for each case against `sampled`."""
    chance = np.random.default_rng(int(seed))
    for scenario, keys in SCENARIOS.items():
        content = {"scenario": scenario, "cases": CASES, **keys}
        result = run_study(load_study(content, runs=STARTS, seed=int(seed)), progress=False)
        first, *others = map(result.select, CASES)
        for name, other in zip([*CASES][1:], others, strict=True):
            won = [one["outcome"] == Outcome.INTERCEPTED for one in (first, other)]
            differences = (other["defender_effort"] - first["defender_effort"])[won[0] & won[1]]
            print(scenario, name, *(coverage(differences, n, chance) for n in SIZES), sep="; ")


if __name__ == "__main__":
    main(*sys.argv[1:])
