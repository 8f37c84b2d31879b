"""What is inferred, and so may be wrong. It can add a stop or word one, and never lift one."""
