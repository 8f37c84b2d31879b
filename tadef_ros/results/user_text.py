"""Keeps a user's names as text, in a spreadsheet and in LaTeX."""

import re

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_NOT_TEXT = re.compile(
    rf"true|false|(?=.*\d)([\d\s.,:/%$()+-]|(?<=\d)e(?=[-+\d])|{_MONTH})+", re.IGNORECASE
)
# After a semicolon too, where that is the separator that a spreadsheet expects.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_IN_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*-`'"}  # or they join the row before, or one another
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
)


def as_text(name: str) -> str:
    """Put an apostrophe before what a spreadsheet would take for a formula, number or date."""
    guarded = _FORMULA.sub(r"\1'", name)
    return f"'{name}" if name.startswith("'") or _NOT_TEXT.fullmatch(guarded) else guarded


def as_latex(name: str) -> str:
    """Return text that LaTeX prints as it stands."""
    words = "".join(char if char.isprintable() else " " for char in name)
    return re.sub(r"(?<=\w)\{([-'])\}(?=\w)", r"\1", words.translate(_IN_LATEX))
