"""The fastest plain Python that we could write for the default scenario: a baseline only.

It inlines the sampled laws and pure PN over local floats, with no calls, tuples or link, and a
simpler referee. `engine.py` checks that it still flies the same engagement as the package.
"""

from math import copysign, cos, sin, sqrt

from tadef_ros.simulation.setup import Setup


def tight_loop(setup: Setup) -> int:
    """Fly to the interception, and return the number of steps."""
    (ex, ey, eu, ev), e_limit, _, e_gains = setup.evader[:4]
    (dx, dy, du, dv), d_limit, _, d_gains = setup.defender[:4]
    (px, py, pu, pv), p_limit, _, (p_navigation,) = setup.pursuer[:4]
    e_alpha, e_beta, _, e_zeta, e_xi, e_epsilon, e_horizon, ease, _ = e_gains
    alpha, beta, _, zeta, xi, epsilon, horizon, c_ratio, softness, terminal, navigation = d_gains
    dt, margin, radius = setup.period, setup.margin, setup.capture_radius
    c, soft = c_ratio * setup.reference_speed, (softness / setup.reference_speed) ** 2
    e_speed, p_speed = sqrt(eu * eu + ev * ev), sqrt(pu * pu + pv * pv)

    for step in range(round(setup.time_limit / dt)):
        x, y, u, v = px - ex, py - ey, pu - eu, pv - ev
        r = sqrt(x * x + y * y)
        r_rate, s1 = (x * u + y * v) / r, (x * v - y * u) / (r * r)
        cosine, sine = (eu * x + ev * y) / (r * e_speed), (ev * x - eu * y) / (r * e_speed)
        size = abs(s1)
        reach = min(size / e_horizon, e_zeta * size**e_alpha + e_xi * size**e_beta + e_epsilon)
        evader = max(-e_limit, min(e_limit, (r * copysign(reach, s1) - 2 * r_rate * s1) / cosine))
        evader *= cosine * cosine / (cosine * cosine + ease * ease)
        pursuer = max(-p_limit, min(p_limit, p_navigation * p_speed * s1))

        x, y, u, v = px - dx, py - dy, pu - du, pv - dv
        gap = sqrt(x * x + y * y)
        closing, across = (x * u + y * v) / gap, (x * v - y * u) / gap
        if gap + closing * dt <= radius or r <= radius:
            return step + 1
        denominator = closing * (closing + 2 * c) + across * across
        to_go = -gap * (closing + 2 * c) / denominator
        if to_go < terminal:
            defender = -navigation * closing * across / gap
        else:
            s2 = to_go + r / r_rate + margin
            size = abs(s2)
            reach = min(size / horizon, zeta * size**alpha + xi * size**beta + epsilon)
            demand = copysign(reach, s2) - r * (r * s1 * s1 + sine * evader) / (r_rate * r_rate)
            authority = -2 * across * to_go / denominator
            squared = authority * authority + soft
            if demand > 0:
                most = abs(across) / horizon
                defender = max(-most, min(most, demand * authority / squared))
            else:
                defender = demand / copysign(sqrt(squared), authority)
            defender += c * across / gap
        defender = max(-d_limit, min(d_limit, defender)) * dt / gap

        dx, dy = dx + dt * (du - 0.5 * defender * y), dy + dt * (dv + 0.5 * defender * x)
        du, dv = du - defender * y, dv + defender * x
        cosine, sine = cos(evader * dt / e_speed), sin(evader * dt / e_speed)
        u, v = cosine * eu - sine * ev, cosine * ev + sine * eu
        ex, ey, eu, ev = ex + 0.5 * dt * (eu + u), ey + 0.5 * dt * (ev + v), u, v
        cosine, sine = cos(pursuer * dt / p_speed), sin(pursuer * dt / p_speed)
        u, v = cosine * pu - sine * pv, cosine * pv + sine * pu
        px, py, pu, pv = px + 0.5 * dt * (pu + u), py + 0.5 * dt * (pv + v), u, v
    return step + 1
