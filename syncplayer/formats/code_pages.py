"""Text that is not valid Unicode. Label files hold too few words for a statistical detector."""

import locale
import re
import sys
from contextlib import suppress

_KANA, _HANGUL, _HAN = "\u3041-\u30ff", "\uac00-\ud7a3", "\u4e00-\u9fff"
_WIDE_SIGNS = "\u2010-\u266f\u3000-\u303f\uff01-\uff5e"
# In order of trial: what all of a text beyond ASCII may be, and what it must show.
_SCRIPTS = (
    ("cp1251", "\u0401-\u0491\u00a0«»№–—…“”", "[\u0410-\u044f][\u0430-\u044f]{2}"),
    ("cp932", _KANA + _HAN + _WIDE_SIGNS, "."),
    ("euc_kr", _HANGUL + _WIDE_SIGNS, "."),
    ("gbk", _HAN + _WIDE_SIGNS, "."),
)
_WHOLE_WORD = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")


def decode_legacy(data: bytes) -> str:
    """As UTF-8 with stray bytes, in the system's code page, in one that whole words suggest, or Western."""
    text = data.decode(errors="surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", text))
    if 2 * strays < len(re.findall("[^\x00-\x7f\udc80-\udcff]", text)):
        return re.sub("[\udc80-\udcff]", lambda stray: _western(bytes([ord(stray[0]) - 0xDC00])), text)
    if sys.platform == "win32" and locale.getencoding() != "cp1252":
        with suppress(UnicodeDecodeError):
            return data.decode(locale.getencoding())
    # Western languages never put so many accented letters in a row.
    for encoding, letters, sign in _SCRIPTS if _WHOLE_WORD.search(data) else ():
        with suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            is_mixed_case = re.search("[\u0430-\u044f][\u0410-\u042f]", text)
            if re.search(sign, text) and not re.search(f"[^\x00-\x7f{letters}]", text) and not is_mixed_case:
                return text
    return _western(data)


def _western(data: bytes) -> str:
    return data.decode("cp1252", errors="replace")
