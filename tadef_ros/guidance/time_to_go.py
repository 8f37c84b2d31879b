"""Both times-to-go, their rates, and the manifold that joins them."""

from tadef_ros.guidance.arithmetic import divide
from tadef_ros.guidance.geometry import Geometry, Rate, lead
from tadef_ros.guidance.state import State, direction, relative


def straight_time_to_go(pair: Geometry) -> float:
    """Return the time to go on a collision course: t_go^EP, for the evader and the pursuer.

    It has a meaning only while `is_closing`.
    """
    return divide(pair.range, -pair.range_rate)


def is_closing(pair: Geometry) -> bool:
    """Tell whether the range is falling."""
    return pair.range_rate < 0.0


def _denominator(pair: Geometry, c: float) -> float:
    across = pair.range * pair.los_rate
    return pair.range_rate * (pair.range_rate + 2.0 * c) + across * across


def defender_time_to_go(pair: Geometry, c: float) -> float:
    """Return t_go^DP, the flight time under true PN with `a_D = c * los_rate`.

    It has a meaning only while `can_intercept`.
    """
    return -pair.range * (pair.range_rate + 2.0 * c) * divide(1.0, _denominator(pair, c))


def can_intercept(pair: Geometry, c: float) -> bool:
    """Tell whether true PN with the gain `c` (m/s) would reach the target from here."""
    return _denominator(pair, c) < 0.0


def timing_error(defender_time: float, evader_time: float, margin: float) -> float:
    """Return s2, in seconds: positive when the defender would be late."""
    return defender_time - (evader_time - margin)


def evader_time_to_go_rate(pair: Geometry, evader: State, pursuer: State) -> Rate:
    """Return the derivative of t_go^EP."""
    scale = divide(pair.range, pair.range_rate * pair.range_rate)
    return Rate(
        -1.0 + scale * pair.range * pair.los_rate * pair.los_rate,
        scale * lead(evader, pair)[1],
        -scale * lead(pursuer, pair)[1],
    )


def defender_time_to_go_rate(pair: Geometry, defender: State, pursuer: State, c: float) -> Rate:
    """Return the derivative of t_go^DP.

    The paper prints r^2 for r-dot^2 in the denominator of the pursuer's term.
    """
    inverse = divide(1.0, _denominator(pair, c))
    scale = pair.range * inverse * inverse
    across = pair.range * pair.los_rate
    own = -2.0 * scale * across * (pair.range_rate + 2.0 * c)

    forward_x, forward_y = direction(pursuer)
    motion = relative(defender, pursuer)
    forward = motion.vx * forward_x + motion.vy * forward_y  # v_P - v_D cos(gamma_P - gamma_D)
    left = motion.vy * forward_x - motion.vx * forward_y  # v_D sin(gamma_P - gamma_D)
    turn = (
        across * forward - 4.0 * c * c * lead(pursuer, pair)[1] + (4.0 * c + pair.range_rate) * left
    )
    return Rate(-1.0 - own * c * pair.los_rate, own, scale * turn)
