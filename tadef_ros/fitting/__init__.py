"""Fitting an engagement to a lab's own room and vehicles."""
