"""Text for a stream that lacks some of its characters, as cp1252 lacks → and λ."""

import codecs
import sys
import unicodedata

SPELL_OUT = "cordon.spell_out"  # the name of the error handler
SYMBOLS = {
    "─": "-", "–": "-", "−": "-", "→": "->", "≤": "<=", "≥": ">=", "×": "x", "·": "*", "⁻": "^-",
    "λ": "lambda", "∞": "inf",
}  # fmt: skip


def _spelt(character: str) -> str:
    """In ASCII. An unknown character is escaped, so that two names never print alike."""
    if character in SYMBOLS:
        return SYMBOLS[character]
    if (name := unicodedata.name(character, "")).startswith("GREEK") and name.count(" ") == 3:
        return name.split()[-1].lower() if "SMALL" in name else name.split()[-1].title()
    plain = unicodedata.normalize("NFKC", character)
    return plain if plain.isascii() else ascii(character)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def for_stdout(text: str) -> str:
    """`text` as standard output can take it."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
