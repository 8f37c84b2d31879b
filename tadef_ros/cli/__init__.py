"""The `tadef` command: a module for each subcommand."""
