"""The zipped XML of .xlsx and .ods, read as a stream and within the limits."""

import io
import zipfile
from collections.abc import Mapping
from xml.parsers import expat

from coldroute.formats.sheets.grids import limits
from coldroute.formats.sheets.grids.limits import Allowance, TooLargeError

Attributes = Mapping[str, str]
_CHUNK_BYTES = 1 << 18
_LONGEST_TAG_BYTES = 4 << 20
_SMALL_PART_BYTES = 10_000_000
_DEEPEST = 200
_MOST_NAMES = 10_000


class Listener:
    """Is told the elements of a part, by their names without a prefix."""

    is_done = False

    def start(self, tag: str, attributes: Attributes) -> None:
        """The names of `attributes` keep their prefixes."""

    def end(self, tag: str, text: str) -> None:
        """`text` stands just before the closing tag."""

    def text_before_child(self, text: str) -> None:
        """Of an element that mixes text and elements."""


class _Collector(Listener):
    def __init__(self, tags: tuple[str, ...]) -> None:
        self.found: dict[str, list[dict[str, str]]] = {tag: [] for tag in tags}
        self._allowance = Allowance(limits.MAX_ROWS, "sheets, parts or settings")

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in self.found:
            self._allowance.spend(1)
            self.found[tag].append(unprefixed(attributes))

    def end(self, tag: str, text: str) -> None:
        if self.found.get(tag):
            self.found[tag][-1]["#text"] = text


def unprefixed(attributes: Attributes) -> dict[str, str]:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


class Package:
    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        self._bytes = Allowance(limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        self._elements = Allowance(limits.MAX_XML_ELEMENTS, "XML elements")
        self.characters = Allowance(limits.MAX_CHARACTERS, "characters")

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def elements(self, name: str, *tags: str) -> dict[str, list[dict[str, str]]]:
        """The attributes and `#text` of each such element; none where there is no such part."""
        collector = _Collector(tags)
        if name in self:
            self.parse(name, collector)
        return collector.found

    def parse(self, name: str, listener: Listener) -> None:
        part = self._parts[name.lower()]
        self._check_size(part)
        stream = _Stream(listener, self._elements, self.characters)
        with self._zip.open(part) as file:
            while not listener.is_done and stream.feed(file.read(_CHUNK_BYTES)):
                pass

    def _check_size(self, part: zipfile.ZipInfo) -> None:
        """zipfile unpacks no more than the size that a part declares, at least with these two methods."""
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed as no spreadsheet packs it")
        self._bytes.spend(part.file_size)
        if part.file_size > max(_SMALL_PART_BYTES, part.compress_size * limits.MAX_PACKING_RATIO):
            raise TooLargeError(
                f"unpacks to over {limits.MAX_PACKING_RATIO} times its size, which is the limit"
            )


class _Stream:
    """Builds no tree, so the memory is only what the listener keeps."""

    def __init__(self, listener: Listener, elements: Allowance, characters: Allowance) -> None:
        self._listener, self._elements, self._characters = listener, elements, characters
        self._text, self._depth, self._started, self._fed = "", 0, 0, 0
        self._tags: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._parser = parser = expat.ParserCreate(intern=self._names)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._add_text, self._refuse_doctype

    def feed(self, chunk: bytes) -> bool:
        """False at the end."""
        self._parser.Parse(chunk, not chunk)
        self._elements.spend(self._started)
        self._started, self._fed = 0, self._fed + len(chunk)
        is_tag_endless = self._fed - self._parser.CurrentByteIndex > _LONGEST_TAG_BYTES
        if chunk and (is_tag_endless or self._depth > _DEEPEST or len(self._names) > _MOST_NAMES):
            raise ValueError("its XML is not that of a spreadsheet")
        return bool(chunk)

    def _start(self, name: str, attributes: Attributes) -> None:
        self._depth += 1
        self._started += 1
        if self._text:
            self._listener.text_before_child(self._text)
            self._text = ""
        if name not in self._tags:
            self._tags[name] = name.rpartition(":")[2]
        self._listener.start(self._tags[name], attributes)

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._listener.end(self._tags[name], self._text)
        self._text = ""

    def _add_text(self, text: str) -> None:
        self._characters.spend(len(text))
        self._text += text
        if len(self._text) > limits.MAX_CELL_CHARACTERS:
            raise TooLargeError(
                f"has a cell of over {limits.MAX_CELL_CHARACTERS:,} characters, which is the limit"
            )

    def _refuse_doctype(self, *_: object) -> None:
        raise ValueError("its XML declares entities, as that of no spreadsheet does")
