"""The three vehicles together: the phases, the stops and the verdict."""
