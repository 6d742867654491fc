"""Users' text as text, wherever it is written."""

import html
import re


def as_html_text(text: object) -> str:
    """Dollar signs stand apart, or a notebook would typeset what lies between them."""
    return html.escape(str(text)).replace("$", "<span>$</span>")


def as_markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$&]|<(?! )", lambda sign: "\\" + sign[0], " ".join(text.split()))


def as_spreadsheet_text(text: str) -> str:
    """An apostrophe keeps a CSV's cell from being run as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "'")) else text
