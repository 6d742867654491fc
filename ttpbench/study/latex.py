"""Tables for a paper: booktabs, in ASCII that pdflatex takes with its default fonts."""

import re
import unicodedata

import pandas as pd

from ttpbench.study.tables import Entry

_LETTERS_ACROSS_A_PAGE = 60
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_MATHEMATICS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)),
    **{"µ": "mu", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "±": "pm", "×": "times"},
    **{"·": "cdot", "→": "rightarrow", "←": "leftarrow", "∞": "infty", "\\": "backslash"},
}
_LETTERS = dict(
    zip("øØæÆœŒłŁßı", ["o", "O", "ae", "AE", "oe", "OE", "l", "L", "ss", "i"], strict=True)
)
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # which would join the command or sign before
    **{sign: f"$\\{name}$" for sign, name in _MATHEMATICS.items()},
    **{sign: f"\\{name}{{}}" for sign, name in _LETTERS.items()},
    **{"~": r"\~{}", "^": r"\^{}", "−": "$-$", "–": "--", "—": "---", "…": r"\dots{}"},
    **{'"': "''", "“": "``", "”": "''", "‘": "`", "’": "'", "²": "$^2$", "³": "$^3$"},
    "°": r"$^\circ$",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def as_latex(table: pd.DataFrame, name: str, caption: str) -> str:
    """Write a table from `lay_out`. One that may be wider than the text shrinks to fit it."""
    labels = table.index.to_frame()
    columns = [[escaped(str(text)) for text in (head, *column)] for head, column in labels.items()]
    alignment = "l" * len(columns)
    for heading, entries in table.items():
        kind, column = _figures(str(heading), list(entries))
        alignment += kind
        columns.append(column)
    head, *rows = (" & ".join(row) + r" \\" for row in zip(*columns, strict=True))
    body = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule", *rows]
    body += [r"\bottomrule", r"\end{tabular}%"]
    is_wide = _width(labels) + _width(table) > _LETTERS_ACROSS_A_PAGE
    lines = [
        rf"% Needs \usepackage{{{'booktabs,graphicx' if is_wide else 'booktabs'}}}",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(caption)}}}",
        rf"\label{{{re.sub(r'[^A-Za-z0-9_:.]', '-', name)}}}",
        r"\smallskip",
        *([_SHRINK_TO_FIT, *body, "}"] if is_wide else body),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _width(table: pd.DataFrame) -> int:
    return sum(2 + max(len(str(text)) for text in (head, *cells)) for head, cells in table.items())


def _figures(heading: str, entries: list[Entry]) -> tuple[str, list[str]]:
    """Give a column's alignment and its rows. Deviations and remarks get a column beside it."""
    longest = max((_fraction(entry.number) for entry in entries), key=len)
    numbers = [_number(entry, longest) for entry in entries]
    asides = [escaped(str(Entry(sd=entry.sd, remark=entry.remark))) for entry in entries]
    if not any(aside and number for aside, number in zip(asides, numbers, strict=True)):
        return "r", [escaped(heading), *map(str.__add__, numbers, asides)]
    rows = [
        f"{number} & {aside}" if number else _across_both(aside)
        for number, aside in zip(numbers, asides, strict=True)
    ]
    return "r@{~}l", [_across_both(escaped(heading)), *rows]


def _across_both(text: str) -> str:
    return rf"\multicolumn{{2}}{{c}}{{{text}}}"


def _fraction(number: str) -> str:
    return "".join(number.partition(".")[1:])


def _number(entry: Entry, longest_fraction: str) -> str:
    """Write a number, padded so that the decimal points of its column line up."""
    if not entry.number:
        return ""
    digits = re.sub("^-", "$-$", entry.number)
    digits = rf"\textbf{{{digits}}}" if entry.is_best else digits
    missing = re.sub(r"\d", "0", longest_fraction[len(_fraction(entry.number)) :])
    padding = rf"\phantom{{{missing}}}" if missing else ""
    return f"{escaped(entry.limit)} {digits}{padding}".strip()


def escaped(text: str) -> str:
    """Make any text print as it is. A letter that the fonts lack prints as its Unicode number."""
    return "".join(map(_sign, unicodedata.normalize("NFC", " ".join(text.split()))))


def _sign(sign: str) -> str:
    if sign in _SIGNS or " " <= sign <= "~":
        return _SIGNS.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[U+{ord(sign):04X}]}}"
