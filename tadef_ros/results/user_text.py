"""Keeps a user's names as text, in a spreadsheet and in LaTeX."""

import re
import unicodedata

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


# pdflatex has Greek only in mathematics, and there lacks the letters that look like Latin ones.
_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # noqa: RUF001
_SYMBOLS = {"ς": "varsigma", "µ": "mu", "ϵ": "epsilon", "ϕ": "phi", "ϑ": "vartheta", "∆": "Delta"}
_SYMBOLS |= {"≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty", "\u2212": "-"}


def _in_mathematics(found: re.Match[str]) -> str:
    if (sign := found[0]) in _LATIN:
        return _LATIN[sign]
    name = unicodedata.name(sign).split()[-1].replace("LAMDA", "LAMBDA")
    command = _SYMBOLS.get(sign, name.capitalize() if sign.isupper() else name.lower())
    return "$-$" if command == "-" else rf"$\{command}$"


def with_greek(latex: str) -> str:
    """Write Greek letters, and a few signs of mathematics, so that pdflatex can set them."""
    return re.sub(
        f"[\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03c9{''.join(_SYMBOLS)}]", _in_mathematics, latex
    )


def as_text(name: str) -> str:
    """Put an apostrophe before what a spreadsheet would take for a formula, number or date."""
    guarded = _FORMULA.sub(r"\1'", name)
    return f"'{name}" if name.startswith("'") or _NOT_TEXT.fullmatch(guarded) else guarded


def as_latex(name: str) -> str:
    """Return text that LaTeX prints as it stands."""
    words = "".join(char if char.isprintable() else " " for char in name)
    return with_greek(re.sub(r"(?<=\w)\{([-'])\}(?=\w)", r"\1", words.translate(_IN_LATEX)))
