"""Characters that Typst's own fonts lack. PDF/UA refuses an empty box, so they are spelled out: 木 is [U+6728]."""

import json
import re

import typst

# Latin letters and the signs that the catalogues use. The fonts have all of them.
_UNUSUAL = re.compile("[^\x00-\x7e\xa0-\u017f–—‘’“”…€₂≥−]")
_PROBE = b'#set document(title: "probe")\n#for character in json(bytes(sys.inputs.characters)) { par(character) }'
_RUST_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")


def _code_point(match: re.Match[str]) -> str:
    return f"[U+{ord(match[0]):04X}]"


def spell_out_missing(text: str) -> str:
    """Asks Typst itself, whose complaint quotes every character that it cannot show."""
    unusual, complaint = sorted(set(_UNUSUAL.findall(text))), ""
    if not unusual:
        return text
    try:
        inputs = {"characters": json.dumps(unusual)}
        typst.compile(_PROBE, ignore_system_fonts=True, sys_inputs=inputs, pdf_standards=["ua-1"])
    except typst.TypstError as error:
        complaint = _RUST_ESCAPE.sub(lambda match: chr(int(match[1], 16)), error.diagnostic)
    missing = set(complaint)
    return _UNUSUAL.sub(lambda match: _code_point(match) if match[0] in missing else match[0], text)


def spell_out_unusual(text: str) -> str:
    """The last resort, for a letter and an accent that the fonts have apart but not together."""
    return _UNUSUAL.sub(_code_point, text)
