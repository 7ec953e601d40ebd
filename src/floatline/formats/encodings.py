"""Names the code page of text that declares none."""

import re

_SAMPLE_BYTES = 1 << 16
_SIGNS = set("€£¥§°ºª²³µ·×±½¼«»–—‘’‚“”„…•¿¡©®™\xa0")
_ALPHABETS = (
    "äöüßé",
    "àâæçéèêëîïôœùûü",
    "áéíñóúü",
    "àèéìòù",
    "áàâãçéêíóôõú",
    "åäöæøéü",
)
# The first code page that turns all the accents into letters of one language is taken.
_LATIN = (
    ("cp1252", _ALPHABETS),
    ("cp1250", ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäôľ", "áéíóöőúüű", "ăâîşţ", "čćđšž")),
    ("cp1254", ("çğıöşüi̇",)),
    ("cp1257", ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")),
    ("cp1254", ("çğıöşüi̇âî",)),  # Turkish seldom has these two, where Latvian has its commonest.
    ("mac_roman", _ALPHABETS),
    ("cp850", _ALPHABETS),
)
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gb18030", "cp932", "cp949", "cp950"]


def is_damaged_utf8(data: bytes) -> bool:
    """Whether text that fails as UTF-8 is that all the same, but for a stray byte."""
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= 2 * bad or text.startswith("\ufeff")


def code_page(data: bytes) -> str:
    """The likeliest of the code pages that spreadsheets save in. It can only be a guess."""
    words = re.findall(rb"[A-Za-z]?[\x80-\xff][\x40-\xff]*", data[: 16 * _SAMPLE_BYTES]) or [
        data[-_SAMPLE_BYTES:]
    ]
    sample = b" ".join(words[:2000])
    # Latin text has an accent here and there; other scripts have whole words above ASCII.
    if not re.search(rb"[\x80-\xff]{4}", sample):
        for name, alphabets in _LATIN:
            if _reads_well(sample.decode(name, "replace"), alphabets):
                return name
        if len(re.findall(rb"[\x80-\xff]{2}", sample)) * 4 < len(words):
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHERS).best()
    return best.encoding if best else "cp1252"


def _reads_well(text: str, alphabets: tuple[str, ...]) -> bool:
    # A wrong code page puts capitals and quotation marks in the middle of words.
    inner = re.findall(r"(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])", text)
    if any(letter.isupper() or letter in "‚„‘“”…§©®™" for letter in inner):
        return False
    letters = "".join({letter for letter in text if not letter.isascii()} - _SIGNS).lower()
    return any(set(letters) <= set(alphabet) for alphabet in alphabets)
