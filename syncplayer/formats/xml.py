"""Parsing XML that may come from anywhere."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException, ElementTree

from syncplayer.errors import FileError
from syncplayer.formats.files import decode_text

_FEED_CHARACTERS = 2**16


def parse_xml(path: Path, data: bytes) -> Element:
    # Editors re-save a file in another encoding and leave its declaration, so the bytes decide.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", decode_text(data))
    parser = ElementTree.XMLParser(target=TreeBuilder())
    try:
        for start in range(0, len(text), _FEED_CHARACTERS):  # In pieces, so that other threads get a turn.
            parser.feed(text[start : start + _FEED_CHARACTERS])
        root: Element = parser.close()
    except ParseError as error:
        raise FileError(path, f"this is not well-formed XML ({error})") from error
    except DefusedXmlException as error:
        raise FileError(path, "it defines XML entities, which are refused for safety") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
