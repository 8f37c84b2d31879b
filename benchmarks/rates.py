"""The win and on-margin rates of the paper's studies, on seeds that played no part in tuning."""

from itertools import product

from tadef_ros.api import load_study, run_study
from tadef_ros.studies.reproduction import LAWS, WIN_RATES

SEEDS = (2601, 2602, 2603)
PURSUERS = ("pure_pn", "true_pn", "augmented_pn", "pure_pursuit", "weave")


def summaries(name: str, law: str, pursuer: str = "pure_pn", shared: bool = True) -> list[dict]:
    """Return a study's summary on each seed."""
    changes = LAWS[law] | {"pursuer.law": pursuer, "link.enabled": shared}
    studies = (load_study(name, changes, seed=seed) for seed in SEEDS)
    return [run_study(study, progress=False).summary() for study in studies]


def percentages(found: list[dict], key: str) -> str:
    """Return the range of a rate."""
    rates = [100 * one[key] for one in found]
    return f"{min(rates):.2f} to {max(rates):.2f}%"


def main() -> None:
    """Print a line for each study and pursuer."""
    for name, stated in WIN_RATES.items():
        wins = ", ".join(f"{100 * one['win_rate']:.2f}" for one in summaries(name, "paper"))
        print(f"paper, {name}: wins {wins}% (stated {stated})")
    for pursuer, name in product(PURSUERS, WIN_RATES):
        sampled, paper = (
            summaries(name, law, pursuer, True) + summaries(name, law, pursuer, False)
            for law in ("sampled", "paper")
        )
        key = "mean_defender_variation"
        smoother = min(old[key] / new[key] for old, new in zip(paper, sampled, strict=True))
        print(
            f"sampled, {pursuer}, {name}: wins {percentages(sampled, 'win_rate')}, "
            f"on time {percentages(sampled, 'on_margin_rate')}, variation 1/{smoother:.0f}"
        )


if __name__ == "__main__":
    main()
