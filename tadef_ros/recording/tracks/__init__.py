"""From what vehicles reported to an engagement: mend what can be mended, and doubt the rest."""
