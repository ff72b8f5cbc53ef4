"""What the templates of `describe` are given: plain data, with each piece of text held as a token."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from coclang.document import model as m
from coclang.document.context import DocumentContext
from coclang.document.cross_references import PartRef, TableRef, cite, cite_table
from coclang.document.markdown import CAPITAL, Markdown
from coclang.document.phrasing.counts import column_reduced, counts_in
from coclang.document.phrasing.equations import equation_of, method_equation
from coclang.document.phrasing.expansion import expanded, written
from coclang.document.phrasing.remarks import in_library_words, is_arithmetic, lineage, source_of, step_of
from coclang.document.phrasing.screens import screens_of
from coclang.document.phrasing.speech import counted_aloud, spoken
from coclang.document.testimony.naming import called, passage_of, relabelled, sample_called, takes_of
from coclang.document.testimony.results import results_of
from coclang.document.testimony.what_to_describe import blend_in, has_twins, is_given, original
from coclang.evaluate.indications import like_selection
from coclang.graph.formulas import Apply, Call, Literal, Ref
from coclang.graph.ids import is_hidden
from coclang.graph.method_text import method_text
from coclang.graph.model import Group, Invocation, Node, Role, Sort
from coclang.kernel.values import Value
from coclang.wording.english import small_in_words, tidied, verb
from coclang.wording.figures import as_figure, is_figure, is_single, printed
from coclang.wording.formulas import AGGREGATES
from coclang.wording.labels import Count, method_label
from coclang.wording.text import Phrase, linked, listed, phrase, sentence

Facts = dict[str, object]

_MOST_NAMES = 12  # that anyone would read out
_LONGEST_MEANING = 200  # letters
_LONGEST_FORMULA = 200  # letters, within a sentence


@dataclass
class TemplateContext:
    context: DocumentContext
    sheet: PartRef
    subject: str = ""  # the line being described
    markdown: Markdown = field(default_factory=Markdown)
    quoted: set[str] = field(default_factory=set)  # the arguments whose figures a passage has given
    precedent: str = ""  # the earlier line for which its method was explained
    _twins: set[str] = field(default_factory=set)
    _arguments: dict[str, str] = field(default_factory=dict)  # the node behind each token of `given`

    def hold(self, text: m.Text | m.Equation | None) -> str:
        return self.markdown.hold(text) if text else ""

    def tell_apart(self, nodes: Iterable[Node]) -> None:
        """Lines with one label are known by their schedules."""
        labels = {node.name: self.context.labels.of(node.name) for node in nodes if node.sort is Sort.LINE}
        originals = {name: original(self.context, self.context.graph.nodes[name]) for name in labels}
        for name, label in labels.items():
            if any(labels[other] == label and originals[other] is not originals[name] for other in labels):
                self._twins.add(name)

    def label(self, name: str) -> str:
        """A line of one of several like schedules is known by its schedule, unless that goes without saying."""
        label = called(self.context, name)
        is_beside = name != self.subject and name.rpartition(".")[0] == self.subject.rpartition(".")[0]
        node = self.context.graph.nodes.get(name)
        is_twin = node and not is_beside and has_twins(self.context, relabelled(self.context, node))
        is_one_of_several = name in self._twins or is_twin
        owner = self.context.labels.owner(name) if is_one_of_several else ""
        return f"{label} ({self.context.labels.lowered(owner)})" if owner else label

    def with_figure(self, name: str) -> Phrase:
        """ "the risk-free rate of 3.8%"."""
        figure, filing = self.context.figure(name), self.context.labels.filing(name)
        label = self.label(name) + f" in {filing}" * bool(filing)
        return _with_figure((f"the {label}",), figure)

    def arithmetic(self, node: Node) -> str:
        """Its formula in words, with the figures."""
        said = spoken(self.context, node, self.with_figure, is_blend_told=blend_in(node.formula) is not None)
        is_circular = m.plain(said).startswith(f"the {self.context.labels.spoken(node.name)} for the ")
        return self.hold(self._spoken(node) if is_circular else said)

    def line(self, node: Node, role: str = "") -> Facts:
        """`role` is what a method calls it."""
        context, label = self.context, self.label(node.name)
        chain, home = lineage(context, node, context.index.anchor(node.name)), context.index.home(node.name)
        last, value = chain[-1], context.get(node.name)
        because = next(
            (own.because for own in chain if own.because and not in_library_words(context, own)), ""
        )
        is_worked = not is_given(context, last)
        source = source_of(context, chain)
        if column := column_reduced(last.formula):
            above = context.index.home(column.name)
            source = source or source_of(
                context, lineage(context, context.graph.nodes[column.name], context.index.anchor(column.name))
            )
            home = home or above
        in_signs = self._written(last) if is_worked else ()
        said = in_signs or self._spoken(last) if is_worked else ()
        # The argument of a call has no name of its own, but only what the method calls it.
        is_argument = bool(said) and last.sort is Sort.PARAMETER and not isinstance(last.formula, Ref)
        is_own = not context.is_prior(last.name)  # else its reasons and judgments are another witness's
        return {
            "label": self.hold(label),
            "verb": verb(label),
            "role": "" if _is_alike(role, label) else self.hold(role),
            "is_in_signs": bool(in_signs),
            "is_result": "result" in label.split(),
            "is_argument": is_argument,
            "is_namesake": is_argument and label in m.plain(said),
            "value": self.hold(context.figure(node.name)),
            "place": self.hold(cite(home, self.sheet)) if home else "",
            "is_shown": context.index.home(node.name) is not None,  # else `place` is that of its column
            "source": self.hold(source),
            "because": self.hold(sentence(tidied(because))) if is_own else "",
            "reason": self._reason(because),
            "step": step_of(node),
            "is_column": bool(value and not is_figure(value)),
            "is_judgment": last.role is Role.JUDGMENT and is_own,
            "filing": self.hold(context.labels.filing(last.name)),
            "spoken": self.hold(said),
            "has_more": bool(said or source or because or not _is_alike(role, label)),
            "is_repeat": isinstance(expanded(context, last), Ref) and not last.round_to,
            "indication": self._indication(last),
        }

    def _spoken(self, node: Node) -> Phrase:
        """Nothing, where it would only say its own label again."""
        said = spoken(self.context, node, self._named)
        own = f"the {self.context.labels.spoken(node.name)}"
        if m.plain(said).startswith(f"{own} for the "):
            function = AGGREGATES[node.formula.function] if isinstance(node.formula, Apply) else ""
            return (f"the {function}{m.plain(said).removeprefix(own)}",) if function else said
        return () if m.plain(said).partition(", rounded")[0] == own else said

    def _written(self, node: Node) -> Phrase:
        """In signs, for a formula that cannot be followed by ear."""
        formula = expanded(self.context, node)
        is_plumbing = node.span.source.is_library and not is_arithmetic(formula)
        if is_plumbing or isinstance(formula, Ref) or spoken(self.context, node, self._named):
            return ()
        text = written(self.context, formula, self._term, counts_in(self.context, node))
        if isinstance(formula, Apply) and formula.function == "if":
            text = phrase("(", text, ")")
        if isinstance(formula, Apply) and formula.function in (*AGGREGATES, "years_between"):
            text = phrase("the ", text)
        # A long one is left to its exhibit, which an argument does not have.
        return text if len(m.plain(text)) <= _LONGEST_FORMULA or node.sort is Sort.PARAMETER else ()

    def _term(self, name: str) -> Phrase:
        """Among signs, a name need not be a noun."""
        label, labels = self.label(name), self.context.labels
        return (labels.running(name) if label == labels.spoken(name) else label,)

    def _reason(self, because: str) -> str:
        """To follow a colon, where it reads as well if it is no whole sentence."""
        text = self.context.labels.continued(because)
        return self.hold(text if not text or text.rstrip("”’").endswith((".", "?", "!")) else f"{text}.")

    def _named(self, name: str) -> Phrase:
        filing = self.context.labels.filing(name)
        return (f"the {self.label(name)}" + f" in {filing}" * bool(filing),)

    def _indication(self, node: Node) -> Facts | None:
        if node.indicated is None:
            return None
        indication = self.context.graph.nodes[node.indicated]
        formula = expanded(self.context, indication)
        line = formula.name if isinstance(formula, Ref) and self.context.figure(formula.name) else ""
        value, anchor = self.context.get(node.indicated), self.context.index.anchor(node.indicated)
        figure = as_figure(like_selection(value, self.context.get(node.name))) if value else ""
        return {
            "line": self.hold(self.with_figure(line)) if line else "",
            "value": self.hold(linked(figure, anchor)) if figure else "",
            "spoken": self.hold(spoken(self.context, indication, self._named)),
        }

    def columns(self, roles: Mapping[Node, str], worked: Node) -> list[Facts]:
        """Columns of data, gathered by where they come from and where they are shown.

        One with no label goes by its role, which is what the method calls it.
        """
        context, alike = self.context, dict[tuple[str, TableRef | None, bool], list[str]]()
        for node, role in roles.items():
            label = self._by_role(node, role) if role and not node.label else self.label(node.name)
            home = context.index.home(node.name)
            source = source_of(context, lineage(context, node, context.index.anchor(node.name)))
            key = (
                source,
                home.panel if home else None,
                _covers(context.get(node.name), context.get(worked.name)),
            )
            alike.setdefault(key, []).append(f"the {label}")
        return [
            {
                "labels": self.hold(listed(own)),
                "source": self.hold(source),
                "place": self._cited(panel),
                "is_by_row": is_by_row,
            }
            for (source, panel, is_by_row), own in alike.items()
        ]

    def _by_role(self, column: Node, role: str) -> str:
        """With its heading, where "the values" would not say which column is meant."""
        heading = self.context.labels.of(column.name)
        return f"{role} (“{heading}”)" if role == "values" else role

    def tables(self, call: Invocation) -> list[Facts]:
        """The tables that a call is given whole, in the form of `columns`."""
        context, found = self.context, list[Facts]()
        for parameter in call.method.parameters:
            table = context.graph.groups.get(call.parameters.get(parameter.name.word, ""))
            if table and table.is_table and not is_hidden(table.name):
                label = context.labels.lowered(
                    table.label or parameter.label or context.labels.of(table.name)
                )
                found.append(
                    {
                        "labels": self.hold(f"the {label}"),
                        "source": self.hold(tidied(table.source or "").rstrip(".")),
                        "place": self._cited(context.index.panel_of(table.name)),
                        "is_by_row": False,
                    }
                )
        return found

    def _cited(self, panel: TableRef | None) -> str:
        return self.hold(cite_table(panel, self.sheet)) if panel else ""

    def equation(self, node: Node, cites_inputs: bool = False) -> m.Equation:
        """A line's own formula or, if that is only a call, the method's."""
        if isinstance(node.formula, Call):
            call = self.context.graph.invocations[node.formula.invocation]
            letters = self._letters(call, node.name) or {"meaning": f"the {self.label(node.name)}"}
            if found := method_equation(self.context, call, letters):
                return found
        return equation_of(self.context, node, self.sheet if cites_inputs else None)

    def _letters(self, call: Invocation, subject: str) -> dict[str, str]:
        """The symbols that a method's passage gives it, so that it has the same ones everywhere."""
        letters: dict[str, object] = {}
        if passage := passage_of(self.context, call):
            self.render(passage, self.method(call, subject) | {"is_first": bool, "equation": letters.update})
        return _as_letters(letters)

    def render(self, passage: str, facts: Facts) -> str:
        self.context.templates.add_filters({"sentence": lambda text: f"{CAPITAL}{text}"})
        return self.context.templates.render(f"describe/{passage}.md", facts)

    def note_quoted(self, said: str) -> None:
        self.quoted.update(name for token, name in self._arguments.items() if token in said)

    def weights(self, node: Node) -> list[Facts]:
        formula = blend_in(expanded(self.context, node))
        if formula is None:
            return []
        weights: list[Facts] = []
        for estimate, weight in zip(formula.parts()[::2], formula.parts()[1::2], strict=True):
            part = Node(node.name, node.sort, estimate, node.span)
            value, share = (self.context.worked(side, node.name) for side in (estimate, weight))
            named = [self.context.figure(estimate.name)] if isinstance(estimate, Ref) else []
            figure = named[0] if named else phrase(as_figure(value) if value else "")
            what = (
                (spoken(self.context, part, self._named) or written(self.context, estimate, self._named))
                if estimate.inputs
                else ()
            )
            pattern = (
                None if isinstance(weight, Literal) or (share and "%" in (share.display or "")) else "0.0%"
            )
            weights.append(
                {
                    "what": self.hold(
                        _with_figure(what or ("a figure",), figure, is_name=bool(named or not what))
                    ),
                    "weight": self.hold(
                        (as_figure(share, pattern) if share else "")
                        or written(self.context, weight, self._named)
                    ),
                    "share": share.item if share and is_single(share) else None,
                }
            )
        return weights

    def average(self, node: Node, column: Node) -> Facts:
        """How a line sums up a column."""
        assert isinstance(node.formula, Apply)
        count, options = counts_in(self.context, node).get(node.formula), node.formula.options
        weights = (
            [self.label(name) for name in options["weights"].inputs if not is_hidden(name)]
            if "weights" in options
            else []
        )
        trim = self.context.worked(options["trim"], node.name) if "trim" in options else None
        return {
            "function": AGGREGATES[node.formula.function],
            "is_sum": node.formula.function == "sum",
            "count": self.hold(counted_aloud(count)) if count else "",
            "is_weighted": "weights" in options,
            "weights": self.hold(weights[0]) if len(weights) == 1 else "",
            "trim": small_in_words(int(trim.item))
            if trim and isinstance(trim.item, float) and trim.item
            else "",
            **self.spread(column),
        }

    def spread(self, column: Node) -> Facts:
        value = self.context.get(column.name)
        numbers = [item for item in value.items() if isinstance(item, float)] if value and value.rows else []
        ends = (
            [printed(end(numbers), value.display) for end in (min, max)]
            if value and len(numbers) > 1
            else ["", ""]
        )
        panel = home.panel if (home := self.context.index.home(column.name)) else None
        return {"low": ends[0], "high": ends[1], "table": self._cited(panel)}

    def table(self, table: Group) -> Facts:
        context = self.context
        noun, panel = context.labels.noun(table.name), context.index.panel_of(table.name)
        first, last = (len(context.value(stage).positions) for stage in (table.stages[0], table.stages[-1]))
        screens = [
            {
                "is_requirement": screen.condition is not None,
                "because": self.hold(sentence(tidied(screen.node.because or ""))),
                "reason": self._reason(screen.node.because or ""),
                "condition": self.hold(
                    written(context, screen.condition, lambda name: (context.labels.running(name),))
                )
                if screen.condition
                else "",
                "count": small_in_words(len(screen.left_out)) if screen.left_out else "",
                "names": self.hold(listed(screen.left_out)) if len(screen.left_out) <= _MOST_NAMES else "",
            }
            for screen in screens_of(context, table)
        ]
        return {
            "title": self.hold(context.labels.of(table.name)),
            "sample": self.hold(
                sample_called(context.labels.running(table.name), context.labels.of(table.name))
            ),
            "noun": self.hold(noun),
            "source": self.hold(tidied(table.source or "")),
            "because": self.hold(sentence(tidied(table.because or ""))),
            "place": self._cited(panel),
            "started_with": self.hold(counted_aloud(Count(first, noun))),
            "ended_with": small_in_words(last),
            "remaining": last,
            "is_whole": first == last,
            "screens": screens,
        }

    def method(self, call: Invocation, subject: str) -> Facts:
        """For a method's passage."""
        context, text = self.context, method_text(call.method)
        values = {
            word: context.get(name) if name in context.graph.nodes else None
            for word, name in call.parameters.items()
        }
        given = {
            word: self.hold(context.figure(name)) if values[word] else ""
            for word, name in call.parameters.items()
        }
        self._arguments |= {token: call.parameters[word] for word, token in given.items() if token}
        return {
            "subject": self.hold(self.label(subject)),
            "method": self.hold(context.labels.lowered(method_label(call.method))),
            "about": self.hold(context.labels.continued(text.summary.replace("`", "").replace("_", " "))),
            "reference": self.hold(tidied(text.reference.rstrip("."))),
            "given": given,
            "value": {word: own.item if own and is_single(own) else None for word, own in values.items()},
            "found": results_of(context, call, self.hold),
            "stated": {word: word not in call.defaulted for word in call.parameters},
            "equation": lambda **letters: self.hold(method_equation(context, call, _as_letters(letters))),
        }


def _with_figure(what: Phrase, figure: Phrase, is_name: bool = True) -> Phrase:
    if not figure:
        return what
    return (
        phrase(what, " of ", figure)
        if is_name and takes_of(m.plain(what))
        else phrase(what, " (", figure, ")")
    )


def _covers(column: Value | None, result: Value | None) -> bool:
    """Whether a column has a figure for the rows of a result, rather than rows of another kind."""
    if not (column and column.rows and result and result.rows):
        return False
    return set(result.rows.labels) <= set(column.rows.labels)


def _is_alike(role: str, label: str) -> bool:
    shared = set(role.split()) & set(label.split())
    return 2 * len(shared) >= len(role.split()) or label in role


def _as_letters(given: Mapping[str, object]) -> dict[str, str]:
    return {word: str(letter)[:_LONGEST_MEANING] for word, letter in given.items()}
