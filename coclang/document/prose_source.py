"""Running text as the prose of a filing: Markdown, with live figures and references in braces."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from coclang.base.diagnostics import CoclangError
from coclang.base.source import Source, Span
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite, cite_part, cite_table
from coclang.graph.documents import typed_figures
from coclang.graph.formulas import literal_value
from coclang.graph.model import Group, Node, Sort
from coclang.graph.shows import path_of
from coclang.kernel.values import Value
from coclang.reading.figures import Row, cell
from coclang.syntax import tree
from coclang.syntax.parser import parse_expression
from coclang.syntax.quoting import Quote, QuotingText, texts_of
from coclang.wording.word_formats import WORD_FORMATS, figure_in_prose

SPACE = "\ue003"  # stands for a space between braces, where a line is not to break

_MARKUP = re.compile(r"[\\*\[\]]|(?<![^\W_])_|_(?![^\W_])")
_MARKS = {"emphasis": "*", "strong": "**"}
_GROUPED = re.compile(r"\$?(?:\d+,)+$")


@dataclass
class ProseWriter:
    """Each figure and reference that it writes has been tried, and prints the words that it stands for."""

    context: DocumentContext
    sheet: PartRef  # the part in which the text is to stand
    fixed: list[str] = field(
        default_factory=list
    )  # the figures written so far that will not follow the filing

    def text(self, text: m.Text) -> str:
        written = ""
        for piece in m.inlines(text):
            if isinstance(piece, m.Styled) and piece.style in _MARKS and not written[-1:].isalnum():
                mark = _MARKS[piece.style]
                written += f"{mark}{self.text(piece.text)}{mark}"
            else:
                written += self._piece(piece)
        return written

    def _piece(self, piece: m.Inline) -> str:
        match piece:
            case str():
                return self._with_labels(piece)
            case m.Figure():
                return self._figure(piece) or self._words(piece.text)
            case m.Footnote():
                return f"^[{self.text(piece.text)}]"
            case m.Link() if subject := self._references.get((piece.target, m.plain(piece.text))):
                return _braced(f"ref({subject})")
        return self.text(piece.text)

    def _with_labels(self, text: str) -> str:
        """Write words in which a label, source or reason that quotes a line goes on quoting it."""
        for pattern, quotes in self._quoting_texts:
            if found := pattern.search(text):
                written, position = self._with_labels(text[: found.start()]), found.start()
                for place, quote in enumerate(quotes, 1):
                    written += self._words(text[position : found.start(place)]) + self._quote(quote)
                    position = found.end(place)
                return written + self._with_labels(text[position:])
        return self._words(text)

    def _quote(self, quote: Quote) -> str:
        if path_of(quote.figure.expression) and len(quote.quoted) == 1:
            figure = m.Figure(str(quote), min(quote.quoted), format=quote.figure.format)
            if live := self._figure(figure):
                return live
        if quote.printed and any(map(str.isdigit, quote.printed)):
            self.fixed.append(quote.printed)
        return self._words(str(quote))

    @cached_property
    def _quoting_texts(self) -> list[tuple[re.Pattern[str], list[Quote]]]:
        """A pattern for each text that quotes figures, longest first. Words that two texts share tell neither."""
        graph, alike = self.context.graph, dict[str, list[QuotingText]]()
        holders: list[Node | Group] = [*graph.nodes.values(), *graph.groups.values()]
        for holder in holders:
            for text in () if self.context.reader.used_filing(holder.name) else texts_of(holder):
                alike.setdefault(text.lower(), []).append(text)
        texts = [same[0] for same in alike.values() if len({text.nodes for text in same}) == 1]
        worded = (text for text in texts if any(isinstance(one, str) and one.strip() for one in text.pieces))
        return [(_pattern(text), text.quotes) for text in sorted(worded, key=len, reverse=True)]

    def _words(self, text: str) -> str:
        """Write words as typed, with each figure in them marked as meant to stay."""
        written, position = "", 0
        for found in typed_figures(text):
            thousands = _GROUPED.search(text, position, found.start())
            start, end = (thousands or found).start(), found.start() + len(found[0].rstrip(","))
            written += escaped(text[position:start]) + _typed(text[start:end])
            self.fixed.append(text[start:end])
            position = end
        return written + escaped(text[position:])

    def _figure(self, figure: m.Figure) -> str:
        words = (*WORD_FORMATS, *(word.capitalize() for word in WORD_FORMATS))
        patterns = [None, *words]
        if figure.format:
            patterns += [figure.format, *(f"{word} {figure.format}" for word in words)]
        for formula, value in self._formulas(figure):
            for pattern in patterns:
                if _printed(value, pattern) == figure.text:
                    return _braced(f"{formula}:{pattern}" if pattern else formula)
        return ""

    def _formulas(self, figure: m.Figure) -> Iterator[tuple[str, Value]]:
        """Yield the ways in which prose can name a figure, each with its value."""
        reader, nodes = self.context.reader, self.context.graph.nodes
        for line in reader.definition(figure.node).chain if figure.node in nodes else ():
            value, path = line.value, self.paths.get(line.name)
            if value is None:
                continue
            if line.node.sort in (Sort.ROWS, Sort.SCREEN) and line.node.table in self.paths:
                if line.name == self.context.graph.groups[line.node.table].stages[-1]:
                    yield f"count({self.paths[line.node.table]})", Value.single(float(len(value.positions)))
            elif path and figure.key is None:
                yield path, value
            elif path and value.rows and figure.key in value.rows.places:
                row = Row(value.rows, value.rows.places[figure.key])
                yield f"{path}[{row.spelled}]", cell(value, row)

    @cached_property
    def paths(self) -> dict[str, str]:
        """The dotted name by which the top level reaches each line, column, schedule and table."""
        groups, found, waiting = self.context.graph.groups, dict[str, str](), [("", "")]
        for group, path in waiting:
            for word, name in groups[group].members.items():
                if name not in found:
                    found[name] = name if self.context.graph.find(name) else f"{path}{word}"
                    if name in groups:
                        waiting.append((name, f"{found[name]}."))
        return found

    @cached_property
    def _references(self) -> dict[tuple[str, str], str]:
        """What `ref` takes to give each citation, by its anchor and its words."""
        index, sheet = self.context.index, self.sheet
        cited = [(cite_part(part), f'"{id}"') for id, part in index.sheets.items()]
        for name, path in self.paths.items():
            if name in self.context.graph.nodes:
                cited += [(cite(place, sheet), path)] if (place := index.home(name)) else []
            elif panel := index.panel_of(name):
                cited.append((cite_table(panel, sheet), path))
        links = ((link, subject) for (link, *_), subject in reversed(cited) if isinstance(link, m.Link))
        return {(link.target, m.plain(link.text)): subject for link, subject in links}


def _pattern(text: QuotingText) -> re.Pattern[str]:
    """Match a text as a sentence may have it, with a group for each figure."""
    pieces = [
        re.sub("['\"]", ".", re.escape(piece)) if isinstance(piece, str) else f"({re.escape(str(piece))})"
        for piece in text.pieces
    ]
    return re.compile(rf"(?<!\w){''.join(pieces)}(?![\w%]|[.,]\d)", re.IGNORECASE)


def escaped(text: str) -> str:
    """Write words so that none of their characters is read as Markdown or as a figure."""
    marked = _MARKUP.sub(r"\\\g<0>", text).replace("\n", "\\\n")
    return marked.replace("{", "{{").replace("}", "}}")


def _braced(figure: str) -> str:
    return f"{{{figure.replace(' ', SPACE)}}}"


def _typed(text: str) -> str:
    """Write a figure that is meant to stay: as a number if that prints the same, or else as text."""
    with suppress(CoclangError):
        number = parse_expression(_span(text))
        if isinstance(number, tree.Number) and _printed(literal_value(number), None) == text:
            return _braced(text)
    return _braced(f'"{text}"')


def _printed(value: Value, pattern: str | None) -> str | None:
    span = _span("")
    try:
        return figure_in_prose(value, "", tree.Figure(span, tree.Constant(span, None), pattern)).text
    except CoclangError:
        return None


def _span(text: str) -> Span:
    return Span(Source("figure", text), 0, len(text))
