"""An alpha-beta filter on the pursuer's state, before the shipped law `sampled`.

Run its study with: tadef study examples/filtered.yaml
"""

from tadef_ros.api import State, laws


def law(situation, gains, memory):
    """Steer as `sampled` does, but by the filter's estimate of the pursuer."""
    seen, period = situation.pursuer, situation.period
    if situation.time == 0.0:
        memory[0], memory[1], memory[2], memory[3] = seen.x, seen.y, seen.vx, seen.vy
    else:
        for axis, measured in enumerate((seen.x, seen.y)):
            predicted = memory[axis] + period * memory[axis + 2]
            surprise = measured - predicted
            memory[axis] = predicted + gains.alpha * surprise
            memory[axis + 2] += gains.beta * surprise / period
    estimate = State(memory[0], memory[1], memory[2], memory[3])
    return laws.defender.sampled(situation.with_states(pursuer=estimate))
