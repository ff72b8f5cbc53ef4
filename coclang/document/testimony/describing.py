"""`describe`: which questions are asked, in what order, and with which facts each is answered."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite_part
from coclang.document.exhibits.schedules import own_lines
from coclang.document.filing_fields import Fields
from coclang.document.markdown import flattened
from coclang.document.settings import Settings, refuse_others
from coclang.document.testimony import what_to_describe
from coclang.document.testimony.line_description import LineDescription
from coclang.document.testimony.naming import passage_of, result_of
from coclang.document.testimony.template_context import Facts, TemplateContext
from coclang.graph.model import Group, GroupSort, Invocation, Node, Role, Sort
from coclang.syntax import tree
from coclang.wording.english import tidied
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
            return tuple(self._line(subject))
        return tuple(self._table(subject) if subject.is_table else self._schedule(subject, describe))

    def framed(self, subjects: Sequence[str], blocks: tuple[m.Block, ...]) -> tuple[m.Block, ...]:
        """With the opening and the close of standard testimony."""
        template = TemplateContext(self.context, self.sheet)
        exhibits = [
            cite_part(sheet, self.sheet) for sheet in self.context.index.sheets.values() if sheet.is_exhibit
        ]
        facts: Facts = {
            "results": [template.line(self.context.graph.nodes[name]) for name in subjects],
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
        scope = subject.name if isinstance(subject, Group) else subject.name.rpartition(".")[0]
        found = self.context.find(written, *[scope] * (scope in self.context.graph.groups))
        if isinstance(found, Node):
            return [found.name, what_to_describe.original(self.context, found).name]
        return [found.name, *(node.name for _, node in self.context.graph.listing(found.name))]

    def _table(self, table: Group) -> Iterator[m.Block]:
        """A sample is described by its selection. What is worked from it is a subject of its own."""
        yield from self._sample(table)
        if table.sort is GroupSort.SAMPLE:
            return
        columns = [self.context.graph.nodes[name] for name in table.members.values()]
        worked = [
            node
            for node in columns
            if not what_to_describe.is_given(self.context, what_to_describe.original(self.context, node))
        ]
        if worked:
            yield from self._line(worked[-1])

    def _schedule(self, schedule: Group, describe: tree.Describe) -> Iterator[m.Block]:
        """The filing's own, line by line. A library method's, by way of its result."""
        call = self.context.graph.invocations.get(schedule.name)
        word = result_of(self.context, call) if call else ""
        if isinstance(result := self.context.graph.find(word, schedule.name) if word else None, Node):
            yield from self._line(result)
            return
        lines = [self.context.graph.nodes[name] for name in own_lines(self.context, schedule).values()]
        worked = [node for node in lines if node.sort is Sort.LINE and node.role is not Role.DATA] or lines
        if not worked:
            yield from self._table(self._last_table(schedule, describe))
            return
        if call is None or not call.method.span.source.is_library:
            yield from self._steps(schedule, lines)
            return
        names = {node.name for node in lines}
        yield from self._line(
            max(reversed(worked), key=lambda node: len(names & self.context.graph.upstream([node.name])))
        )

    def _steps(self, schedule: Group, lines: Sequence[Node]) -> Iterator[m.Block]:
        context, template = self.context, TemplateContext(self.context, self.sheet, f"{schedule.name}.")
        steps = what_to_describe.in_working_order(context, lines)
        for node in (own for own in steps if own.name not in self._omitted):
            if what_to_describe.is_estimate(context, node) and not what_to_describe.is_plain_line_of(
                context, node, schedule
            ):
                yield from self._line(node, 1)
        if call := context.graph.invocations.get(schedule.name):
            yield from self._method(template, call, schedule.name)
        template.tell_apart(steps)
        known = self._described | self._mentioned
        facts: Facts = {
            "title": template.hold(context.labels.of(schedule.name)),
            "because": template.hold(sentence(tidied(schedule.because or ""))),
            "steps": [template.line(own) | {"is_known": own.name in known} for own in steps],
        }
        yield from self._say(template, "general-schedule", facts)
        self._described.update(own.name for own in lines)
        self._mentioned.update(own.name for own in steps)

    def _last_table(self, schedule: Group, describe: tree.Describe) -> Group:
        inner = (self.context.graph.groups.get(name) for name in reversed(list(schedule.members.values())))
        table = next((own for own in inner if own and own.is_table), None)
        if table is None:
            raise refuse(
                f"`{schedule.name}` has no lines to describe", describe.span, "name one of its columns"
            )
        return table

    def _line(self, node: Node, depth: int = 0) -> Iterator[m.Block]:
        """What was asked for is described even if it has been before; what it rests on is not."""
        context, subject = self.context, what_to_describe.original(self.context, node)
        if depth and subject.name in self._described:
            return
        self._described.add(subject.name)
        for other in what_to_describe.groundwork(context, subject, self._omitted) if depth < _DEEPEST else ():
            yield from self._line(other, depth + 1)
        account = LineDescription(
            context, node, self._described | self._mentioned, frozenset(self._described)
        )
        template = TemplateContext(context, self.sheet, subject.name)
        for call in account.methods:
            yield from self._method(template, call, subject.name)
        for sample in what_to_describe.samples_under(
            context, [subject, account.worked, *what_to_describe.operands(context, account.worked)]
        ):
            if sample.name not in self._described | self._omitted:
                yield from self._sample(sample)
        yield from self._say(template, "general-line", account.facts(template))
        self._described.add(account.worked.name)
        self._mentioned.update(own.node.name for own in account.inputs)

    def _method(self, template: TemplateContext, call: Invocation, subject: str) -> Iterator[m.Block]:
        """For a later call, only those answers of the passage that no longer hold are given anew."""
        facts = template.method(call, subject) | {"is_first": self._is_first}
        before, now = self._told.get(call.method, _Telling()), _Telling(template.label(subject))
        self._told[call.method] = now
        for question, answer in _exchanges(
            template.render(passage_of(self.context, call) or "general-method", facts)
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
        return _blocks(template, template.render(passage, facts))


def _blocks(template: TemplateContext, passage: str) -> tuple[m.Block, ...]:
    """A passage is Markdown, in which a line that opens with `Q:` or `A:` begins a question or an answer."""
    opening, *turns = _TURN.split(_SPARE_SPACES.sub("", passage))
    blocks = list(template.markdown.blocks(opening))
    for mark, text in zip(turns[::2], turns[1::2], strict=True):
        said = template.markdown.blocks(text)
        blocks.append(m.Question(flattened(said)) if mark == "Q" else m.Answer(said))
    return tuple(blocks)


def _exchanges(passage: str) -> Iterator[tuple[str, str]]:
    """Each question, with all that follows it up to the next."""
    opening, *rest = _QUESTION.split(passage)
    yield "", opening
    yield from zip(rest[::2], rest[1::2], strict=True)


def _words(blocks: Sequence[m.Block]) -> str:
    """What is said, whichever lines its figures lead to."""
    return " ".join(
        repr(block.math) if isinstance(block, m.Equation) else m.plain(block.text)
        for block in m.walk(blocks)
        if isinstance(block, m.Equation | m.Paragraph | m.Question)
    )
