"""The limits by which a figure's text was once fitted by trial."""

SMALL, GAP = 8.0, 2.0  # points
LEAST_SHARE, LEAST_PANEL = 0.4, 0.3  # of a figure, and inches
