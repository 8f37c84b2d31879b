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

- file: flight/safety/gate.py
  function: Gate.__init__
  old: self._backlog = 0.0
  new: self._backlog = None
  reason: The first pose sets it before it is read.

- file: flight/safety/gate.py
  function: Gate.__init__
  old: self._backlog = 0.0
  new: self._backlog = 1.0
  reason: The first pose sets it before it is read.

- file: flight/safety/gate.py
  function: Gate.__init__
  old: self._latched = self._refusal = self._pose_fault = NO_FAULT
  new: self._latched = self._refusal = self._pose_fault = None
  reason: The first is only asked whether it is empty, and the others are set before they are read.
