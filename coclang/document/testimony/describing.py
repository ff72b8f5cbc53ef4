"""`describe`: which questions are asked, in what order, and with which facts each is answered."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite_part
from coclang.document.exhibits.schedules import schedule_lines
from coclang.document.filing_fields import Fields
from coclang.document.markdown import flattened
from coclang.document.settings import Settings, refuse_others
from coclang.document.testimony import what_to_describe
from coclang.document.testimony.line_description import LineDescription
from coclang.document.testimony.passages import Facts, declarations_of, passage_of, render_passage
from coclang.document.testimony.template_context import TemplateContext
from coclang.graph.ids import member_name, parent_of
from coclang.graph.model import Group, GroupSort, Invocation, Node, Sort
from coclang.reading import Definition, Origin
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.text import listed, sentence

_DEEPEST = 4  # estimates under estimates that are taken up
_TURN = re.compile(r"^([QA]):[ \t]*", re.MULTILINE)
_SPARE_SPACES = re.compile(r"(?<=\S ) +(?=\S)|(?<=\S) +$", re.MULTILINE)  # left by facts that are empty
_QUESTION = re.compile(r"^(Q:.*?)(?=^[QA]:|\Z)", re.MULTILINE | re.DOTALL)


@dataclass
class _Telling:
    """A method's passage, as it was rendered for one call."""

    subject: str = ""
    questions: set[str] = field(default_factory=set)
    answers: set[str] = field(default_factory=set)


@dataclass
class Witness:
    """One testimony's, who does not say the same thing twice."""

    context: DocumentContext
    sheet: PartRef
    _described: set[str] = field(default_factory=set)
    _mentioned: set[str] = field(default_factory=set)
    _told: dict[tree.Method, _Telling] = field(default_factory=dict)  # the latest of each method
    _omitted: set[str] = field(default_factory=set)
    _raised: set[str] = field(default_factory=set)

    def describe(self, describe: tree.Describe) -> tuple[m.Block, ...]:
        context, subject = self.context, self.context.find(describe.subject)
        refuse_others(context, describe.block, (), "a `describe`")
        is_filing = isinstance(subject, Group) and subject.sort is GroupSort.FILING
        settings = Settings(context, describe.block, ("target" if is_filing else "omit",), "this `describe`")
        if is_filing and isinstance(subject, Group):
            from coclang.document.changes import comparison_answers

            return comparison_answers(
                context.compilation, subject, settings.line_named("target"), context.templates
            )
        self._omitted = {
            name for written in settings.items("omit") for name in self._names_in(written, subject)
        }
        self._mentioned |= self._omitted
        if isinstance(subject, Node):
            return tuple(self._line(context.reader.definition(subject.name)))
        return tuple(self._table(subject) if subject.is_table else self._schedule(subject, describe))

    def framed(self, subjects: Sequence[str], blocks: tuple[m.Block, ...]) -> tuple[m.Block, ...]:
        """Add the opening and the close of standard testimony."""
        template = TemplateContext(self.context, self.sheet)
        exhibits = [
            cite_part(sheet, self.sheet) for sheet in self.context.index.sheets.values() if sheet.is_exhibit
        ]
        facts: Facts = {
            "results": [template.line(line) for line in self.context.reader.definitions(subjects)],
            "effective": template.hold(Fields(self.context).text("effective")),
            "exhibits": template.hold(
                listed(exhibits, "and")
                if len(exhibits) < 4
                else listed(exhibits[:: len(exhibits) - 1], "through")
            ),
        }
        opening, closing = (self._say(template, f"general-{name}", facts) for name in ("opening", "closing"))
        return (*opening, *blocks, *closing)

    def _names_in(self, written: tree.Expression, subject: Node | Group) -> list[str]:
        scope = subject.name if isinstance(subject, Group) else parent_of(subject.name)
        found = self.context.find(written, scope if scope in self.context.graph.groups else "")
        if isinstance(found, Node):
            return [found.name, what_to_describe.original(self.context.reader.definition(found.name)).name]
        return [found.name, *(line.name for _, line in self.context.graph.listing(found.name))]

    def _table(self, table: Group) -> Iterator[m.Block]:
        """Describe a table by its last column, and a sample only by its screens."""
        yield from self._sample(table)
        if table.sort is GroupSort.SAMPLE:
            return
        columns = self.context.reader.definitions(table.members.values())
        worked = [line for line in columns if not what_to_describe.is_given(what_to_describe.original(line))]
        if worked:
            yield from self._line(worked[-1])

    def _schedule(self, schedule: Group, describe: tree.Describe) -> Iterator[m.Block]:
        """Describe the filing's own schedule line by line, and a library method's, by way of its result."""
        call = self.context.graph.invocations.get(schedule.name)
        word = declarations_of(self.context, call).result if call else ""
        if isinstance(result := self.context.graph.find(word, schedule.name) if word else None, Node):
            yield from self._line(self.context.reader.definition(result.name))
            return
        lines = self.context.reader.definitions(schedule_lines(self.context, schedule).values())
        worked = [
            line
            for line in lines
            if line.node.sort is Sort.LINE and line.origin in (Origin.CALCULATED, Origin.SELECTED)
        ] or lines
        if not worked:
            yield from self._table(self._last_table(schedule, describe))
            return
        if call is None or not call.method.span.source.is_library:
            yield from self._steps(schedule, lines)
            return
        names = {line.name for line in lines}
        yield from self._line(
            max(reversed(worked), key=lambda line: len(names & self.context.graph.upstream([line.name])))
        )

    def _steps(self, schedule: Group, lines: Sequence[Definition]) -> Iterator[m.Block]:
        context, template = (
            self.context,
            TemplateContext(self.context, self.sheet, member_name(schedule.name, "")),
        )
        steps = what_to_describe.in_working_order(lines)
        for line in (one for one in steps if one.name not in self._omitted):
            if what_to_describe.is_estimate(line) and not (
                line.enclosing_call and line.enclosing_call.name == schedule.name
            ):
                yield from self._line(line, 1)
        if call := context.graph.invocations.get(schedule.name):
            yield from self._method(template, call, schedule.name)
        template.tell_apart(steps)
        known = self._described | self._mentioned
        facts: Facts = {
            "title": template.hold(context.labels.of(schedule.name)),
            "because": template.hold(sentence(tidied(schedule.because or ""))),
            "steps": [template.line(one) | {"is_known": one.name in known} for one in steps],
        }
        yield from self._say(template, "general-schedule", facts)
        self._described.update(one.name for one in lines)
        self._mentioned.update(one.name for one in steps)

    def _last_table(self, schedule: Group, describe: tree.Describe) -> Group:
        inner = (self.context.graph.groups.get(name) for name in reversed(list(schedule.members.values())))
        table = next((one for one in inner if one and one.is_table), None)
        if table is None:
            raise refuse(
                f"`{schedule.name}` has no lines to describe", describe.span, "name one of its columns"
            )
        return table

    def _line(self, line: Definition, depth: int = 0) -> Iterator[m.Block]:
        """Describe a line, after whatever it rests on that has not been described."""
        context, subject = self.context, what_to_describe.original(line)
        if depth and subject.name in self._described:
            return
        self._described.add(subject.name)
        for other in what_to_describe.groundwork(subject, self._omitted) if depth < _DEEPEST else ():
            yield from self._line(other, depth + 1)
        account = LineDescription(
            context, line, self._described | self._mentioned, frozenset(self._described)
        )
        template = TemplateContext(context, self.sheet, subject.name)
        for call in account.methods:
            yield from self._method(template, call, subject.name)
        for sample in what_to_describe.samples_under(
            [subject, account.worked, *what_to_describe.operands(account.worked)]
        ):
            if sample.name not in self._described | self._omitted:
                yield from self._sample(sample)
        yield from self._say(template, "general-line", account.facts(template))
        self._described.add(account.worked.name)
        self._mentioned.update(one.line.name for one in account.inputs)

    def _method(self, template: TemplateContext, call: Invocation, subject: str) -> Iterator[m.Block]:
        """Give a method's passage. For a later call, give only the answers that differ."""
        facts = template.method(call, subject) | {"is_first": self._is_first}
        before, now = self._told.get(call.method, _Telling()), _Telling(template.label(subject))
        self._told[call.method] = now
        for question, answer in _exchanges(
            render_passage(self.context, passage_of(self.context, call) or "general-method", facts)
        ):
            asked, blocks = _blocks(template, question), _blocks(template, answer)
            now.questions.add(_words(asked))
            now.answers.add(_words(blocks))
            if _words(blocks) not in before.answers:
                if question and _words(asked) in before.questions:
                    words = question.removeprefix("Q:").strip()
                    asked = _blocks(
                        template, f"Q: For the {facts['subject']}, {words[:1].lower()}{words[1:]}"
                    )
                template.note_quoted(answer)
                yield from (*asked, *blocks)
        if now.answers <= before.answers and now.subject != before.subject:
            template.precedent = before.subject

    def _is_first(self, subject: object) -> bool:
        """Whether a passage is the first to raise a subject that several share."""
        is_new = str(subject) not in self._raised
        self._raised.add(str(subject))
        return is_new

    def _sample(self, table: Group) -> tuple[m.Block, ...]:
        self._described.add(table.name)
        template = TemplateContext(self.context, self.sheet)
        return self._say(template, "general-sample", template.table(table))

    def _say(self, template: TemplateContext, passage: str, facts: Facts) -> tuple[m.Block, ...]:
        return _blocks(template, render_passage(self.context, passage, facts))


def _blocks(template: TemplateContext, passage: str) -> tuple[m.Block, ...]:
    """Read a passage, which is Markdown in which a line that opens with `Q:` or `A:` begins a question or an answer."""
    opening, *turns = _TURN.split(_SPARE_SPACES.sub("", passage))
    blocks = list(template.markdown.blocks(opening))
    for mark, text in zip(turns[::2], turns[1::2], strict=True):
        said = template.markdown.blocks(text)
        blocks.append(m.Question(flattened(said)) if mark == "Q" else m.Answer(said))
    return tuple(blocks)


def _exchanges(passage: str) -> Iterator[tuple[str, str]]:
    """Yield each question, with all that follows it up to the next."""
    opening, *rest = _QUESTION.split(passage)
    yield "", opening
    yield from zip(rest[::2], rest[1::2], strict=True)


def _words(blocks: Sequence[m.Block]) -> str:
    """Return what is said, whichever lines its figures lead to."""
    return " ".join(
        repr(block.math) if isinstance(block, m.Equation) else m.plain(block.text)
        for block in m.walk(blocks)
        if isinstance(block, m.Equation | m.Paragraph | m.Question)
    )
