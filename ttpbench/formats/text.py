"""Bytes as text, in whatever encoding was chosen, and the ways in which that may be a table."""

import codecs
import csv
import re
from collections.abc import Iterator

from ttpbench.formats.grid import MOST_COLUMNS, MOST_ROWS, Grid, grid_of, too_large
from ttpbench.model import InputError, warn

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|latin)[\w-]+)""", re.I)
_OTHER_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, *range(1253, 1258), 932, 936, 949)]
# What other alphabets look like in the Western code page: long runs of accents, or signs in words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\W\d][£¥¯³¹¼¾¿]|[£¥¯³¹¼¾][^\W\d]|\ufffd")
_SAMPLE_BYTES = 100_000

_LONGEST_TEXT = 2_000_000
_ASIDE = re.compile(r"\s*(#(\s|$)|```|sep=.\s*$)")
_QUOTED = re.compile(r'(?<![^\s,;])"(?:[^"]|"")*+"(?![^\s,;])')


def decode(content: bytes) -> str:
    try:
        text = content.decode(_encoding_of(content))
    except (UnicodeDecodeError, LookupError):
        text = "\0"
    if "\0" in text:
        raise InputError("the file is not text in UTF-8, UTF-16 or a Windows code page")
    if not (text := text.lstrip("\ufeff").rstrip("\x1a")).strip():
        raise InputError("the file is empty")
    return text


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    if 0 in sample:
        return "utf-16-be" if sample[::2].count(0) > sample[1::2].count(0) else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        lenient = sample.decode("utf-8", errors="replace")
        if 2 * lenient.count("\ufffd") < sum(character > "\x7f" for character in lenient):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}: the text is UTF-8, but for a stray byte here") from None
        declared = _DECLARATION.match(sample)
        return declared[1].decode() if declared else _code_page_of(sample)
    return "utf-8"


def _code_page_of(sample: bytes) -> str:
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = dict.fromkeys(re.findall(rb"[^\s\d,;]+", sample))
    guess = from_bytes(b" ".join(words), cp_isolation=_OTHER_CODE_PAGES, threshold=0.5).best()
    encoding = guess.encoding if guess else "cp1252"
    warn(f"the text is not UTF-8, and was read as {encoding}; check the names")
    return encoding


def lines_of(text: str) -> list[str]:
    text = text.rstrip()
    if len(text) > _LONGEST_TEXT or max(map(text.count, "\r\n")) > MOST_ROWS:
        raise too_large()
    return re.split(r"\r\n|\r|\n", text)


def unwrapped(lines: list[str]) -> list[str]:
    """Join the lines within quotation marks. Empty ones follow, so that each keeps its number."""
    text = _QUOTED.sub(lambda quoted: quoted[0].replace("\n", "\r"), "\n".join(lines))
    rows = (row.replace("\r", " ") + "\n" * row.count("\r") for row in text.split("\n"))
    return "\n".join(rows).split("\n")


def grids_in(lines: list[str]) -> Iterator[Grid]:
    """The likeliest first."""
    whole_lines = unwrapped(lines)
    written = [line for line in whole_lines if line.strip()]
    closes_numbers = any(re.search(r"\d\.?\s*\]", line) for line in written)
    if sum("[" in line for line in written) > 2 and closes_numbers:
        yield grid_of(_bracketed_rows(lines))
    for separator in "|;\t,":
        if sum(separator in _QUOTED.sub("", line) for line in written) > max(2, len(written) // 3):
            if any(line.count(separator) > 4 * MOST_COLUMNS for line in lines):
                raise too_large()
            rows = _markdown_rows(whole_lines) if separator == "|" else _csv_rows(lines, separator)
            yield grid_of(rows, separator)
    for gap in (r"\s{2,}|\t", r"\s+") if _parted_by_wide_gaps(written) else (r"\s+",):
        kept = ("" if _ASIDE.match(line) else line.strip() for line in whole_lines)
        yield grid_of((re.split(gap, line, maxsplit=MOST_COLUMNS) for line in kept), " ")


def _parted_by_wide_gaps(lines: list[str]) -> bool:
    """If two spaces part the cells, a single one may lie within a name."""
    has_words = any(re.search(r"[^\s\d] \w|\w [^\W\d]", line) for line in lines)
    return has_words and sum("  " in line.strip() for line in lines) > 2


def _is_aside(line: str, separator: str) -> bool:
    return bool(_ASIDE.match(line)) and not line.lstrip("# ").startswith(separator)


def _markdown_rows(lines: list[str]) -> Iterator[list[str]]:
    for line in lines:
        row = "" if _is_aside(line, "|") else line.strip().removeprefix("|")
        cells = (re.sub(r"^\*\*(.+)\*\*$", r"\1", c.strip()) for c in re.split(r"(?<!\\)\|", row))
        yield [re.sub(r"\\(\W|_)", r"\1", cell) for cell in cells]


def _csv_rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    """A row for each line. One that runs over several lines is followed by empty ones."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for row in reader:
            first, *others = lines[start : reader.line_num]
            # A stray quotation mark would swallow the rows up to the next one.
            if others and len(list(filter(None, unwrapped([first, *others])))) != 1:
                raise InputError(f"line {start + 1}: a quotation mark is not closed")
            yield [] if _is_aside(first, separator) else row
            yield from ([] for _ in others)
            start = reader.line_num
    except csv.Error:
        raise too_large() from None


def _bracketed_rows(lines: list[str]) -> Iterator[list[str]]:
    """Rows as NumPy prints them, which may run over several lines, and may have a label."""
    pending = ""
    for number, line in enumerate(lines, start=1):
        if pending or "[" in line:
            pending += " " + line
        if "]" not in pending:
            yield []
            continue
        before, _, inside = pending.partition("]")[0].rpartition("[")
        if "..." in inside:
            raise InputError(f"line {number}: NumPy has left out entries at '...'; use savetxt")
        label = before.strip(" \t[").rstrip(":") if "(" not in before and "=" not in before else ""
        yield [label] * bool(label) + inside.replace(",", " ").split(maxsplit=MOST_COLUMNS)
        pending = ""
    if pending:
        raise InputError("the last row has no closing bracket; the file seems cut off")
