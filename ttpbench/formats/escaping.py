"""Users' text as text, wherever it is written."""

import re


def as_markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$&]|<(?! )", lambda sign: "\\" + sign[0], " ".join(text.split()))
