"""The gains of the shipped laws, with the meaning and range of each.

File checks and ROS parameter descriptors are both made from these annotations.
The values are in `config/scenarios/default.yaml`.
"""

from typing import Annotated, NamedTuple


class Gain(NamedTuple):
    """A gain's description and inclusive range."""

    description: str
    low: float = 0.0
    high: float = 1e6


class GainUnit(NamedTuple):
    """The powers of metres and seconds. Those of zeta, xi and epsilon depend on the manifold."""

    metres: int = 0
    seconds: int = 0


# The exponents' upper bound keeps the reaching rate from overflowing.
Alpha = Annotated[float, Gain("Reaching exponent near the manifold", high=5.0)]
Beta = Annotated[float, Gain("Reaching exponent far from the manifold", high=5.0)]
Kappa = Annotated[float, Gain("Outer reaching exponent", high=5.0)]
Zeta = Annotated[float, Gain("Weight of the alpha term")]
Xi = Annotated[float, Gain("Weight of the beta term")]
Epsilon = Annotated[float, Gain("Constant reaching rate that outweighs the pursuer's turns")]
Horizon = Annotated[
    float, Gain("T: the reaching rate is at most |s| / T, s", low=1e-3), GainUnit(seconds=1)
]
Navigation = Annotated[float, Gain("Navigation constant N", high=100.0)]


class NoGains(NamedTuple):
    """For a law with nothing to tune."""


class PaperEvaderGains(NamedTuple):
    """The gains of Theorem 1."""

    alpha: Alpha
    beta: Beta
    kappa: Kappa
    zeta: Zeta
    xi: Xi
    epsilon: Epsilon


class SampledEvaderGains(NamedTuple):
    """The gains of Theorem 1, and those that fit it to a held command."""

    alpha: Alpha
    beta: Beta
    kappa: Kappa
    zeta: Zeta
    xi: Xi
    epsilon: Epsilon
    horizon: Horizon
    ease: Annotated[float, Gain("The turn eases off below this cos(delta_EP)", 1e-3, 1.0)]
    assist: Annotated[
        float,
        Gain("Weight of turning away, for each second of lateness; 0 is off"),
        GainUnit(seconds=-1),
    ]


class PaperDefenderGains(NamedTuple):
    """The gains of Theorem 2 and Corollary 1."""

    alpha: Alpha
    beta: Beta
    kappa: Kappa
    zeta: Zeta
    xi: Xi
    epsilon: Epsilon
    unshared_factor: Annotated[float, Gain("epsilon_3 / epsilon_2")]
    c: Annotated[
        float, Gain("True-PN gain in the time-to-go, m/s", low=1e-6), GainUnit(metres=1, seconds=-1)
    ]


class SampledDefenderGains(NamedTuple):
    """The gains of Theorem 2 in a form that no change of length scale affects."""

    alpha: Alpha
    beta: Beta
    kappa: Kappa
    zeta: Zeta
    xi: Xi
    epsilon: Epsilon
    horizon: Horizon
    c_ratio: Annotated[float, Gain("c over the reference speed", 0.5, 100.0)]
    softness: Annotated[
        float, Gain("d times the reference speed, s", low=1e-6), GainUnit(seconds=1)
    ]
    terminal_time: Annotated[
        float, Gain("Plain PN for this long before interception, s"), GainUnit(seconds=1)
    ]
    navigation: Navigation


class NavigationGains(NamedTuple):
    """The gain of proportional navigation."""

    navigation: Navigation


class AugmentedGains(NamedTuple):
    """The gains of augmented proportional navigation."""

    navigation: Navigation
    augmentation: Annotated[float, Gain("k_P, the weight of a_E", -100.0, 100.0)]


class PursuitGains(NamedTuple):
    """The gain of pure pursuit."""

    turn_gain: Annotated[
        float, Gain("Turn rate for each radian of pointing error, 1/s"), GainUnit(seconds=-1)
    ]


class WeaveGains(NamedTuple):
    """Pure PN and the sinusoid added to it."""

    navigation: Navigation
    amplitude: Annotated[float, Gain("Weave amplitude, as a fraction of the limit", high=1.0)]
    period: Annotated[float, Gain("Weave period, s", low=1e-3), GainUnit(seconds=1)]


SampledGains = SampledEvaderGains | SampledDefenderGains
ReachingGains = PaperEvaderGains | PaperDefenderGains | SampledGains
