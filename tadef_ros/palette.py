"""The agents' colours in figures, pages and RViz: Okabe and Ito's, safe for colour blindness."""

COLOURS = {"evader": "#009E73", "defender": "#0072B2", "pursuer": "#D55E00"}
AMBER = "#E69F00"


def rgb(role: str) -> tuple[float, ...]:
    """Return an agent's red, green and blue, each from 0 to 1."""
    return tuple(part / 255 for part in bytes.fromhex(COLOURS[role][1:]))
