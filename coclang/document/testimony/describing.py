"""`describe`: which questions are asked, in what order, and with which facts each is answered."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coclang.base.diagnostics import refuse
from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, cite_part
from coclang.document.exhibits.schedules import schedule_lines
from coclang.document.filing_fields import Fields
from coclang.document.passages import Facts, declarations_of, passage_of, render_passage
from coclang.document.settings import Settings, refuse_others
from coclang.document.testimony import what_to_describe
from coclang.document.testimony.line_description import LineDescription
from coclang.document.testimony.siblings import in_families
from coclang.document.testimony.template_context import TemplateContext
from coclang.graph.ids import member_name, parent_of
from coclang.graph.model import Group, GroupSort, Invocation, Node, Sort
from coclang.reading import Definition, Origin
from coclang.reading import expressions as e
from coclang.reading.judgments import judgments_behind
from coclang.reading.typography import tidied
from coclang.syntax import tree
from coclang.wording.text import listed, phrase, sentence

_DEEPEST = 4  # estimates under estimates that are taken up
_QUESTION = re.compile(r"^(Q:.*?)(?=^[QA]:|\Z)", re.MULTILINE | re.DOTALL)


@dataclass
class _Telling:
    """A method's passage, as it was rendered for one call."""

    subject: str = ""
    call: Invocation | None = None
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
    _explained: set[str] = field(default_factory=set)  # the lines of selections and weightings
    _results: list[Definition] = field(default_factory=list)  # of the `describe` in hand
    _footnotes: set[str] = field(default_factory=set)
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
        self._results.clear()
        if isinstance(subject, Node):
            blocks = list(self._line(context.reader.definition(subject.name)))
        else:
            blocks = list(self._table(subject) if subject.is_table else self._schedule(subject, describe))
        return self._with_each_source_once((*blocks, *self._judgments(subject.name)))

    def framed(self, subjects: Sequence[str], blocks: tuple[m.Block, ...]) -> tuple[m.Block, ...]:
        """Add the opening and the close of standard testimony."""
        template = TemplateContext(self.context, self.sheet)
        exhibits = [cite_part(sheet) for sheet in self.context.index.sheets.values() if sheet.is_exhibit]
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
        """Go through a schedule line by line, and then take up the estimates that it uses."""
        context = self.context
        template = TemplateContext(context, self.sheet, member_name(schedule.name, ""))
        steps = what_to_describe.in_working_order(lines)
        estimates = [
            step
            for step in steps
            if what_to_describe.is_estimate(step) and step.name not in self._omitted
            if not (step.enclosing_call and step.enclosing_call.name == schedule.name)
        ]
        template.tell_apart(steps)
        known = self._described | self._mentioned | {estimate.name for estimate in estimates}
        facts: Facts = {
            "title": template.hold(context.labels.of(schedule.name)),
            "because": template.hold(sentence(tidied(schedule.because or ""))),
            "steps": [template.line(step) | {"is_known": step.name in known} for step in steps],
        }
        yield from self._say(template, "general-schedule", facts)
        if call := context.graph.invocations.get(schedule.name):
            yield from self._method(template, call, schedule.name)
        self._results += lines
        self._explained.update(
            step.name for step in steps if step.name not in known and step.origin is Origin.SELECTED
        )
        self._mentioned.update(step.name for step in steps)
        yield from self._families(estimates, 1)
        self._described.update(line.name for line in lines)

    def _last_table(self, schedule: Group, describe: tree.Describe) -> Group:
        inner = (self.context.graph.groups.get(name) for name in reversed(list(schedule.members.values())))
        table = next((one for one in inner if one and one.is_table), None)
        if table is None:
            raise refuse(
                f"`{schedule.name}` has no lines to describe", describe.span, "name one of its columns"
            )
        return table

    def _line(self, line: Definition, depth: int = 0) -> Iterator[m.Block]:
        """Give a line's result, its method and its inputs, and then take up the estimates that it rests on."""
        context, subject = self.context, what_to_describe.original(line)
        self._described.add(subject.name)
        self._results += [] if depth else [subject]
        under = what_to_describe.groundwork(subject, self._omitted) if depth < _DEEPEST else ()
        later = [other for other in under if not self._is_left_to_its_exhibit(other, depth + 1)]
        known = self._described | self._mentioned | {other.name for other in later}
        description = LineDescription(context, line, known, frozenset(self._described))
        template, worked = TemplateContext(context, self.sheet, subject.name), description.worked
        near = [
            operand
            for operand in what_to_describe.operands(worked)
            if what_to_describe.original(operand) not in later
        ]
        samples = what_to_describe.samples_under([worked, *near] if worked.node.table else near)
        is_result_told = (
            bool(description.methods) and subject.origin is not Origin.SELECTED and not subject.node.table
        )
        if is_result_told:
            yield from self._say(template, "general-result", description.facts(template))
        for call in description.methods:
            yield from self._method(template, call, subject.name)
        facts = description.facts(template) | {"is_result_told": is_result_told}
        yield from self._say(template, "general-line", facts)
        for sample in samples:
            if sample.name not in self._described | self._omitted:
                yield from self._sample(sample)
        self._described.add(worked.name)
        if facts["form"] in ("selection", "blend"):
            self._explained.add(worked.name)
        self._mentioned.update(given.line.name for given in description.inputs)
        yield from self._families(later, depth + 1)

    def _is_left_to_its_exhibit(self, line: Definition, depth: int) -> bool:
        """Whether it is a working figure, which an exhibit explains better than a witness could."""
        calls = what_to_describe.methods_of(what_to_describe.averaged(line) or line)
        has_passage = any(passage_of(self.context, call) for call in calls)
        if line.node.sort is Sort.COLUMN:
            is_working = not has_passage
        else:
            is_new_method = has_passage and any(call.method not in self._told for call in calls)
            is_estimate = is_new_method or isinstance(line.stated, e.Blend) or what_to_describe.averaged(line)
            is_working = depth > 2 or (depth == 2 and not is_estimate)
        return is_working and self.context.index.is_shown(line.name)

    def _families(self, lines: Sequence[Definition], depth: int) -> Iterator[m.Block]:
        """Describe some lines. Of those that are calculated alike, describe one, and say how the others differ."""
        for family in in_families(lines):
            if not (new := [line for line in family if line.name not in self._described | self._explained]):
                continue
            first, *others = new
            self._described.update(other.name for other in others)
            yield from self._line(first, depth)
            if others:
                template = TemplateContext(self.context, self.sheet)
                template.tell_apart(new)
                facts: Facts = {
                    "first": template.hold(template.label(first.name)),
                    "labels": template.hold(
                        listed([f"the {template.label(other.name)}" for other in others])
                    ),
                    "lines": [template.sibling(first, other) for other in others],
                }
                yield from self._say(template, "general-siblings", facts)
                for sample in what_to_describe.samples_under(others):
                    if sample.name not in self._described | self._omitted:
                        yield from self._sample(sample)

    def _judgments(self, subject: str) -> Iterator[m.Block]:
        """Give every judgment that reaches what was described. Those that were explained before are only named."""
        made = judgments_behind(self.context.reader, (result.name for result in self._results))
        for sample in dict.fromkeys(one.line.node.table for one in made if one.kind == "screen"):
            if sample and sample not in self._described | self._omitted:
                yield from self._sample(self.context.graph.groups[sample])
        covered = self._explained | self._omitted
        new = [one for one in made if one.kind != "screen" and one.line.name not in covered]
        if not new:
            return
        self._explained.update(one.line.name for one in new)
        template = TemplateContext(self.context, self.sheet)
        template.tell_apart(one.line for one in made)
        others = [one for one in made if self.context.index.is_another_witness_s(one.line.name, self.sheet)]
        named = (template.mention(one) for one in made if one not in new and one not in others)
        mentions = {m.plain(text): text for text in named}
        facts: Facts = {
            "subject": template.hold(
                template.label(self._results[0].name if len(self._results) == 1 else subject)
            ),
            "judgments": [template.judgment(one) for one in sorted(new, key=others.__contains__)],
            "covered": template.hold(listed(list(mentions.values()))),
        }
        yield from self._say(template, "general-judgments", facts)

    def _with_each_source_once(self, blocks: Sequence[m.Block]) -> tuple[m.Block, ...]:
        def is_new(piece: m.Inline) -> bool:
            if not isinstance(piece, m.Footnote):
                return True
            is_first = m.plain(piece.text) not in self._footnotes
            self._footnotes.add(m.plain(piece.text))
            return is_first

        def once(block: m.Block) -> m.Block:
            match block:
                case m.Paragraph(text):
                    return replace(block, text=phrase(*filter(is_new, m.inlines(text))))
                case m.Answer():
                    return replace(block, blocks=self._with_each_source_once(block.blocks))
                case m.ItemList(items):
                    return replace(block, items=tuple(map(self._with_each_source_once, items)))
            return block

        return tuple(map(once, blocks))

    def _method(self, template: TemplateContext, call: Invocation, subject: str) -> Iterator[m.Block]:
        """Give a method's passage. For a later call, give only the answers that differ."""
        facts = template.method(call, subject) | {"is_first": self._is_first}
        before, now = self._told.get(call.method, _Telling()), _Telling(template.label(subject), call)
        self._told[call.method] = now
        for question, answer in _exchanges(
            render_passage(self.context, passage_of(self.context, call) or "general-method", facts)
        ):
            asked, blocks = template.markdown.turns(question), template.markdown.turns(answer)
            now.questions.add(_words(asked))
            now.answers.add(_words(blocks))
            if _words(blocks) not in before.answers:
                if question and _words(asked) in before.questions:
                    words = question.removeprefix("Q:").strip()
                    asked = template.markdown.turns(
                        f"Q: For the {facts['subject']}, {words[:1].lower()}{words[1:]}"
                    )
                template.note_quoted(answer)
                yield from (*asked, *blocks)
        if now.answers <= before.answers and now.subject != before.subject:
            template.precedent, template.precedent_call = before.subject, before.call

    def _is_first(self, subject: object) -> bool:
        """Whether a passage is the first to raise a subject that several share."""
        is_new = str(subject) not in self._raised
        self._raised.add(str(subject))
        return is_new

    def _sample(self, table: Group) -> tuple[m.Block, ...]:
        self._described.add(table.name)
        template = TemplateContext(self.context, self.sheet)
        passage = "general-withheld" if table.stages[0] in self.context.graph.withheld else "general-sample"
        return self._say(template, passage, template.table(table))

    def _say(self, template: TemplateContext, passage: str, facts: Facts) -> tuple[m.Block, ...]:
        return template.markdown.turns(render_passage(self.context, passage, facts))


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
