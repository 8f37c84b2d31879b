"""Values that earlier releases named. Nothing reads them now, so setting one has no effect."""

DECISIVE = "which is enough to change this outcome"
FROZEN = "pose is frozen: it repeats while the vehicle should be moving"
LABEL_WIDTH = 28
LAST_SETPOINT = 0.1
LEAST_MAP = 2.2
LEAST_PANEL = 1.1
LEAST_PRECISION = 0.002
LONG_GAP = 2.0
NEAR_VERDICT = 0.2
NOT_READY = "not ready yet"
OWN_STATES = (
    "its own states are read; the options for poses apply only with --evader and the others"
)
PRECISION = 0.0025
PRELUDE = 9.0
SLACK = 0.1
