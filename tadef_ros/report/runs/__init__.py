"""The figures and pages of one run, and of several side by side."""
