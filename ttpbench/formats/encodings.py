"""Bytes as text, in whatever encoding an editor or a spreadsheet chose."""

import codecs
import re
import warnings

from ttpbench.model.errors import InputError, InputWarning

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|latin)[\w-]+)""", re.I)
_OTHER_CODE_PAGES = [
    f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949)
]
# What other alphabets look like in the Western code page: long runs of accents, or signs in words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\W\d][£¥¯³¹¼¾¿]|[£¥¯³¹¼¾][^\W\d]|\ufffd")
_SAMPLE_BYTES = 100_000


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
    message = f"the text is not UTF-8, and was read as {encoding}; check the names"
    warnings.warn(message, InputWarning, stacklevel=2)
    return encoding
