"""The conditions that the paper's theorems put on the gains."""

from tadef_ros.guidance.arithmetic import divide
from tadef_ros.guidance.gains import ReachingGains
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents, speed


def broken_reaching_conditions(gains: ReachingGains) -> list[str]:
    """Return each condition of fixed-time convergence that the gains break."""
    near, far = gains.alpha * gains.kappa, gains.beta * gains.kappa
    broken = [
        f"{name} > 0"
        for name in ("alpha", "beta", "kappa", "zeta", "xi")
        if getattr(gains, name) <= 0.0
    ]
    if near >= 1.0:
        broken.append(f"alpha * kappa < 1 (it is {near:g})")
    if far <= 1.0:
        broken.append(f"beta * kappa > 1 (it is {far:g})")
    return broken


def least_epsilons(
    agents: Agents, c: float, evader_limit: float, pursuer_limit: float
) -> tuple[float, float, float]:
    """Return what epsilon_1, epsilon_2 and epsilon_3 must exceed in this state, as printed."""
    chase = geometry(agents.evader, agents.pursuer).range
    defence = geometry(agents.defender, agents.pursuer).range
    closing = speed(agents.pursuer) + speed(agents.defender)
    arrival = divide(chase, (speed(agents.pursuer) + speed(agents.evader)) ** 2)
    theorem = divide(
        closing**2 + defence * (4.0 * c**2 + speed(agents.defender) * (4.0 * c + closing)),
        (2.0 * closing * (closing + c)) ** 2,
    )
    corollary = divide(
        defence * (closing**2 + 4.0 * c**2 + 4.0 * c + closing),
        (closing * ((1.0 + defence) * closing + 2.0 * c)) ** 2,
    )
    return (
        divide(pursuer_limit, chase),
        (theorem + arrival) * pursuer_limit,
        (corollary + arrival) * pursuer_limit + arrival * evader_limit,
    )
