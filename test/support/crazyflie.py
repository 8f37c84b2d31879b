"""A Crazyflie's commander, after the firmware's commander.c, crtp_commander_high_level.c and
supervisor.c of 2026.08. It has no motion: it only tells whether the motors run."""

LEVEL_OUT, SHUT_DOWN = 0.5, 2.0  # s since the commander last took a setpoint


class Commander:
    """It begins in a hover on its own planner. Times must not go back.

    The real planner is asked only every 10 ms, so this one also counts a gap that it might miss.
    Before 2023.07, a setpoint disabled the planner, which then asked for nothing.
    """

    def __init__(self, now=0.0, is_old=False):
        self._now = self._fed_at = now
        self._interrupted = "disabled" if is_old else "stopped"
        self.planner, self.is_streamed = "flying", False
        self.is_locked = self.has_levelled_out = False
        self.cuts, self.seconds_off, self._is_off = 0, 0.0, False

    @property
    def hovers_by_itself(self):
        return self.planner == "flying" and not self.is_streamed and not self.is_locked

    def advance(self, now):
        if not self.is_streamed and self.planner != "disabled":
            self._fed_at = now
        self.has_levelled_out |= now - self._fed_at > LEVEL_OUT
        self.is_locked |= now - self._fed_at > SHUT_DOWN
        is_off = self.is_locked or (not self.is_streamed and self.planner == "stopped")
        self.cuts += is_off and not self._is_off
        self.seconds_off += is_off * (now - self._now)
        self._now, self._is_off = now, is_off

    def take(self, now, packet):
        self.advance(now)
        if packet == "setpoint":
            self.planner, self.is_streamed, self._fed_at = self._interrupted, True, now
        elif packet in ("go_to", "land"):  # each ends the other
            self.planner = "flying" if packet == "go_to" else "landing"
        else:
            assert packet == "notify_setpoints_stop"
            self.is_streamed = False
