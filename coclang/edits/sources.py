"""The source of each paragraph, open for editing. A generated answer is first written out as an override."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from coclang.base.source import Source, Span
from coclang.document import model as m
from coclang.document.as_source import as_source
from coclang.edits.origins import Draft, Exchange, Written, secrets_in
from coclang.edits.passages import PassageEditor, indent_of
from coclang.edits.results import Splice, spliced
from coclang.syntax import parse, tree

_Owner = Written | Exchange
_COUNT = re.compile(
    r"\b(?:two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|\d\d+)\b(?![.,]\d)"
)


@dataclass
class Sources:
    draft: Draft
    fixed: dict[Exchange, tuple[str, ...]] = field(default_factory=dict)  # the figures typed in each override
    _editors: dict[_Owner, PassageEditor | None] = field(default_factory=dict)
    _added: dict[Source, list[Splice]] = field(default_factory=lambda: defaultdict(list))
    _removed: list[Exchange] = field(default_factory=list)

    def owner(self, place: int) -> _Owner | None:
        """Return the passage that prints a paragraph, or the answer that an override would replace."""
        origin = self.draft.origins.get(place)
        if origin is None or origin.written:
            return origin.written if origin else None
        is_answer = origin.exchange and isinstance(origin.holder, m.Paragraph)
        return origin.exchange if is_answer and origin.exchange not in self._partly_written else None

    def places(self, owner: _Owner) -> list[int]:
        return self._places[owner]

    def editor(self, place: int) -> PassageEditor | None:
        owner = self.owner(place)
        if owner and owner not in self._editors:
            printed = {at: self.draft.passages[at] for at in self._places[owner]}
            if isinstance(owner, Written):
                prose, indent = owner.statement.prose, indent_of(owner.statement)
                self._editors[owner] = PassageEditor.of(prose, printed, indent)
            else:
                written = self._written_out(owner)
                self._editors[owner] = PassageEditor.of(written, printed, "") if written else None
        return self._editors[owner] if owner else None

    def add_after(self, statement: tree.Statement, text: str) -> None:
        """Add statements under another, and under any comment that ends its line."""
        source, end = statement.span.source, statement.span.end
        rest = source.text[end:].partition("\n")[0]
        point = end + len(rest) if rest.strip()[:1] in ("", "#") else end
        self._added[source].append(Splice(point, point, f"\n{indent_of(statement)}{text}"))

    def add_before(self, statement: tree.Statement, text: str) -> None:
        start = statement.span.start
        self._added[statement.span.source].append(Splice(start, start, f"{text}\n{indent_of(statement)}"))

    def remove(self, exchange: Exchange) -> None:
        self._removed.append(exchange)

    def files(self) -> dict[Source, str]:
        """Return the new text of each file that changes."""
        splices = defaultdict(list, {source: list(added) for source, added in self._added.items()})
        for owner, editor in self._editors.items():
            if editor and isinstance(owner, Written):
                span = owner.statement.prose.span
                is_gone = editor.is_emptied and (owner.keyword != "override" or self._is_removed(owner))
                changed = Splice(span.start, span.end, editor.literal())
                splices[span.source].append(_whole_lines(owner.statement.span) if is_gone else changed)
        main = self.draft.context.graph.source
        if overrides := "".join(f"\n{statement}\n" for statement in self._overrides()):
            ending = "" if main.text.endswith("\n") else "\n"
            splices[main].append(Splice(len(main.text), len(main.text), ending + overrides))
        texts = {source: spliced(source.text, changes) for source, changes in splices.items()}
        return {source: text for source, text in texts.items() if text != source.text}

    def overridden(self) -> Iterator[tuple[Exchange, PassageEditor]]:
        for owner, editor in self._editors.items():
            is_changed = editor and editor.literal() != editor.map.literal.text
            if editor and is_changed and isinstance(owner, Exchange) and owner not in self._removed:
                yield owner, editor

    def _is_removed(self, written: Written) -> bool:
        return self.draft.origins[self._places[written][0]].exchange in self._removed

    def _overrides(self) -> Iterator[str]:
        for exchange in self._removed:
            yield f"remove answer {_question(exchange, doubles_braces=False)}"
        for exchange, editor in self.overridden():
            yield f"override answer {_question(exchange, doubles_braces=True)} {editor.literal()}"

    def _written_out(self, exchange: Exchange) -> tree.Prose | None:
        prose = (
            one for one in exchange.answer.blocks if isinstance(one, m.Paragraph | m.ItemList | m.Quotation)
        )
        if any(True for one in m.walk([exchange.answer]) for _ in secrets_in(getattr(one, "text", ""))):
            return None  # written out, a secret would be typed for all to read
        first, *others = (self.draft.origins[place].inherited for place in self._places[exchange])
        if first and all(other is first for other in others):
            return first
        written = as_source(self.draft.context, [m.Answer(tuple(prose))], exchange.sheet)
        counts = _COUNT.findall(re.sub(r"\{[^{}]*\}", "", written.text))
        self.fixed[exchange] = (*written.fixed, *(f"“{count}”" for count in dict.fromkeys(counts)))
        text = "\n".join(line.removeprefix("  ") for line in written.text.split("\n"))
        statements = parse(Source("an override", f'report "" {{\n{text}}}\n')).statements
        return next((one for top in statements for one in top.walk() if isinstance(one, tree.Prose)), None)

    @cached_property
    def _partly_written(self) -> set[Exchange | None]:
        origins = self.draft.origins.values()
        return {one.exchange for one in origins if one.written and isinstance(one.holder, m.Paragraph)}

    @cached_property
    def _places(self) -> dict[_Owner, list[int]]:
        places = defaultdict(list)
        for place in self.draft.origins:
            if owner := self.owner(place):
                places[owner].append(place)
        return places


def _question(exchange: Exchange, doubles_braces: bool) -> str:
    words = " ".join(m.plain(exchange.question.text).split())
    words = words.replace("{", "{{").replace("}", "}}") if doubles_braces else words
    return '"' + words.replace('"', '\\"') + '"'


def _whole_lines(span: Span) -> Splice:
    """Remove a statement, with its lines if it has them to itself."""
    text = span.source.text
    start, end = text.rfind("\n", 0, span.start) + 1, text.find("\n", span.end) + 1 or len(text)
    if text[start : span.start].strip() in ("", "override") and not text[span.end : end].strip():
        return Splice(start, end)
    return Splice(span.start, span.end + text.startswith(";", span.end))
