# Mutants that no test can kill, because they do not change what the code does. Each entry has the
# `file`, `function`, `old` and `new` lines that `make mutants` prints, and a `reason`. An entry
# that matches no surviving mutant is an error.

- file: guidance/defender.py
  function: sampled
  old: "if demand > 0.0:"
  new: "if demand >= 0.0:"
  reason: With no demand, both branches add zero to the same term.

- file: guidance/evader.py
  function: _time_to_buy
  old: "if lateness <= 0.0:"
  new: "if lateness < 0.0:"
  reason: A lateness of zero is returned as zero further on.

- file: guidance/evader.py
  function: sampled
  old: "help_needed = min(gains.assist * _time_to_buy(situation), 1.0) if cosine > 0.0 else 0.0"
  new: "help_needed = min(gains.assist * _time_to_buy(situation), 1.0) if cosine >= 0.0 else 0.0"
  reason: Where the cosine is zero so is the easing, which multiplies the whole command.

- file: flight/safety/streams.py
  function: Streams.__init__
  old: 'self._waiting: list[StreamRequest] = []'
  new: 'self._waiting: list[StreamRequest] = None'
  reason: It is set before it is read.

- file: flight/safety/streams.py
  function: Streams.__init__
  old: self._counted_from, self._asked_at, self._poses = math.inf, -math.inf, 0
  new: self._counted_from, self._asked_at, self._poses = math.inf, -math.inf, 1
  reason: It is set before it is read.

- file: flight/safety/hand_back.py
  function: HandBack.__init__
  old: self._link, self._now, self._steps = link, 0.0, self._until_handed_back()
  new: self._link, self._now, self._steps = link, 1.0, self._until_handed_back()
  reason: It is set before it is read.

- file: flight/safety/hand_back.py
  function: HandBack.__init__
  old: 'self.is_ending = False  # the bridge is, so it cannot go on holding the vehicle'
  new: 'self.is_ending = None  # the bridge is, so it cannot go on holding the vehicle'
  reason: It is only asked whether it is empty.

- file: flight/safety/hand_back.py
  function: HandBack.__init__
  old: 'self.may_be_landing = False  # the status has said `finished`, so a `go_to` is not repeated'
  new: 'self.may_be_landing = None  # the status has said `finished`, so a `go_to` is not repeated'
  reason: It is only asked whether it is empty.

- file: flight/safety/hand_back.py
  function: HandBack.__init__
  old: 'self.is_in_doubt = False  # an answer is overdue'
  new: 'self.is_in_doubt = None  # an answer is overdue'
  reason: It is only asked whether it is empty.

- file: flight/safety/hand_back.py
  function: HandBack.__init__
  old: 'self.is_over = False  # it will send nothing more'
  new: 'self.is_over = None  # it will send nothing more'
  reason: It is only asked whether it is empty.

- file: flight/safety/hand_back.py
  function: HandBack.__init__
  old: 'self._answers: list[Answer] = []'
  new: 'self._answers: list[Answer] = None'
  reason: It is set before it is read.

- file: flight/safety/hand_back.py
  function: HandBack.step
  old: self.is_over = not next(self._steps, False)
  new: self.is_over = not next(self._steps, None)
  reason: It is only asked whether it is empty.

- file: flight/safety/hold.py
  function: Hold.__init__
  old: 'self._anchor: Estimate | None = None'
  new: 'self._anchor: Estimate | None = ""'
  reason: It is only asked whether it is empty.

- file: flight/safety/hold.py
  function: Hold.release
  old: self._anchor = None
  new: self._anchor = ""
  reason: It is only asked whether it is empty.

- file: flight/safety/dispatch.py
  function: Dispatcher.__init__
  old: 'self.hand_back: HandBack | None = None'
  new: 'self.hand_back: HandBack | None = ""'
  reason: It is only asked whether it is empty.

- file: flight/safety/dispatch.py
  function: Dispatcher.__init__
  old: self.is_streaming = False
  new: self.is_streaming = None
  reason: It is only asked whether it is empty.

- file: flight/safety/dispatch.py
  function: Dispatcher.__init__
  old: 'self.is_finished = False  # the referee has said so, and the user may call `land`'
  new: 'self.is_finished = None  # the referee has said so, and the user may call `land`'
  reason: It is only asked whether it is empty.

- file: flight/safety/dispatch.py
  function: Dispatcher.__init__
  old: 'self.is_adrift = False  # the referee has seen its estimate slide away'
  new: 'self.is_adrift = None  # the referee has seen its estimate slide away'
  reason: It is only asked whether it is empty.

- file: flight/safety/dispatch.py
  function: Dispatcher.admit
  old: place = None
  new: place = ""
  reason: It is only asked whether it is empty.

- file: flight/safety/dispatch.py
  function: Dispatcher.admit
  old: heading = (place or self.hold.estimate or Estimate(ZERO, last.heading)).heading
  new: heading = (place or self.hold.estimate or Estimate(None, last.heading)).heading
  reason: Only its heading is read.

- file: flight/safety/dispatch.py
  function: Dispatcher._stream
  old: self._is_unsent = False
  new: self._is_unsent = None
  reason: It is only asked whether it is empty.

- file: flight/safety/gate.py
  function: Gate.__init__
  old: self._latched = self._refusal = self._pose_fault = self._frame_fault = NO_FAULT
  new: self._latched = self._refusal = self._pose_fault = self._frame_fault = None
  reason: Each is only asked whether it is empty, or is set before it is read.

- file: flight/safety/gate.py
  function: Gate.__init__
  old: self._backlog, self._estimated_at = 0.0, NEVER
  new: self._backlog, self._estimated_at = 1.0, NEVER
  reason: It is set before it is read.

- file: flight/safety/gate.py
  function: Gate.__init__
  old: 'self.ends: list[Sequence[float]] = []  # where a stop in place of that might have ended'
  new: 'self.ends: list[Sequence[float]] = None  # where a stop in place of that might have ended'
  reason: The gate sets it before it reads it; only tadef check looks sooner.

- file: flight/safety/momentum.py
  function: Momentum.add
  old: 'while len(recent) > 1 and time - recent[1][0] >= ACCEL_TIME:'
  new: 'while len(recent) > 2 and time - recent[1][0] >= ACCEL_TIME:'
  reason: Of two entries the second is the present one, which is never old.

- file: flight/stacks/status.py
  function: _crazyflie_status
  old: sagging_since=0.0 if 0.0 < voltage < LEAST_VOLTAGE else math.inf,
  new: sagging_since=1.0 if 0.0 < voltage < LEAST_VOLTAGE else math.inf,
  reason: The reader puts the true time in the place of any that is finite.

- file: flight/stacks/status.py
  function: _battery_of
  old: return ""
  new: return "XXXX"
  reason: It is only a key, and any constant serves.

- file: nodes/setpoints/streams.py
  function: StreamClient.__init__
  old: self._client = self._answer = None
  new: self._client = self._answer = ""
  reason: Only their truth is asked.

- file: nodes/setpoints/velocity.py
  function: VelocityOutput.connect
  old: "self._target: MessagePublisher | None = None"
  new: 'self._target: MessagePublisher | None = ""'
  reason: Only its truth is asked.

- file: guidance/catalogue.py
  function: _imported
  old: "if getattr(name, \"is_located\", False)"
  new: "if getattr(name, \"is_located\", None)"
  reason: None is as false as False.
