"""A bridge's publishers: a module for each kind of setpoint."""
