"""Finds the reasons why a recording may not support its result."""
