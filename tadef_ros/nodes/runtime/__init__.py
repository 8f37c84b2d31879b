"""What the nodes share: starting, spinning, clocks, publishers and subscriptions."""
