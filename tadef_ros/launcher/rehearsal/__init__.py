"""Flies a scenario on an autopilot's own simulator. Nothing else in the package can arm."""
