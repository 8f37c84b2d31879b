"""Turns what a tracker reported into each vehicle's path, and repairs what can be repaired."""
