"""One vehicle: its poses in, its setpoints out."""
