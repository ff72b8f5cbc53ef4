"""Feeds tokens to lark's LALR parser, and picks up at the next statement after an error."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lark import Token
from lark.exceptions import UnexpectedToken

from coclang.base import limits
from coclang.base.diagnostics import CoclangError, Diagnostic, refuse
from coclang.base.source import Source, Span
from coclang.syntax import mistakes, slips, tokens, tree
from coclang.syntax.matches import Word
from coclang.syntax.prose import prose, quoting_text

# A line that begins with one of these goes on from the line above, unless it defines a line of that name.
_GOING_ON = frozenset(
    {
        *("then", "else", "such", "where", "with", "indicated", "to", "within"),
        *("round", "as", "source", "because", "worded", "confidential", "public"),
        *("from", "like", "key", "sort", "stack", "unit", "type", "{"),
        *("sheet", "range", "encoding", "delimiter", "decimal", "dates"),
    }
)
_UNFINISHED = frozenset({"+", "-", "*", "/", "^", "=", ",", "(", "then", "else", "that"})
_BEFORE_PROSE = frozenset({"HEADING", "SUBHEADING", "TEXT", "NOTE", "WITNESS", "Q", "A", "ANSWER"})
_DEFINING = frozenset({"table", "sample", "schedule", "method", "column"})
_MOST_ERRORS = 100
_NEARBY = 8  # words either side of a comma that show how its list is spaced
_DEEPEST_STACK = 3 * limits.NESTING


def parse(source: Source) -> tree.Module:
    """Parse any text into a tree. What did not parse is a `Broken` statement, and has a diagnostic."""
    return parse_with_words(source)[0]


def parse_with_words(source: Source) -> tuple[tree.Module, list[Word]]:
    """Parse, and also return the words as the grammar saw them: a keyword used as a name is a NAME."""
    parser = _Parser(Span(source, 0, len(source.text)), "start")
    statements = parser.statements()
    if not source.is_library:
        parser.diagnostics += slips.find_slips(statements)
    comments = tuple(tokens.comments(source, parser.words))
    return tree.Module(source, statements, comments, tuple(parser.diagnostics)), parser.words


def parse_statements(span: Span) -> tuple[tree.Statement, ...]:
    """Parse a stretch of a file. Raises `CoclangError` if any statement in it is broken."""
    parser = _Parser(span, "start")
    statements = parser.statements()
    if parser.diagnostics:
        raise CoclangError(*parser.diagnostics)
    return statements


def parse_expression(span: Span) -> tree.Expression:
    """Parse one expression, which may run over several lines. Raises `CoclangError` if it is not one."""
    return _Parser(span, "figure").expression()


@dataclass
class _Open:
    """A bracket that is open, or the file itself. A block also follows the statement being read in it."""

    position: int
    is_block: bool
    joins_lines: bool = False
    statement: int | None = None  # the position of the statement's first word
    height: int = 0  # of the parser's stack before that word


class _Parser:
    def __init__(self, span: Span, start: str) -> None:
        self.span = span
        self.words = tokens.tokenize(span)
        self.partners = tokens.partners(self.words)
        self.lalr = tokens.grammar().parse_interactive(start=start)
        self.state = self.lalr.parser_state
        self.opened = [_Open(-1, is_block=start == "start", joins_lines=start != "start")]
        self.position = 0
        self.fed: list[str] = []  # the terminal of each word so far, without the newlines that were dropped
        self.diagnostics: list[Diagnostic] = []

    def statements(self) -> tuple[tree.Statement, ...]:
        self.words.append(Word.at("NEWLINE", Span(self.span.source, self.span.end, self.span.end)))
        while self.position < len(self.words):
            try:
                self._advance()
            except CoclangError as fault:
                self.diagnostics += fault.diagnostics
                self._skip_statement()
        result: tuple[tree.Statement, ...] = self.lalr.feed_token(Token("$END", ""))
        return result

    def expression(self) -> tree.Expression:
        if not self.words:
            raise refuse("a value is wanted here", self.span)
        while self.position < len(self.words):
            self._advance()
        self.words.append(Word.at("$END", Span(self.span.source, self.span.end, self.span.end)))
        result: tree.Expression = self._feed(self.words[-1])
        if self.diagnostics:
            raise CoclangError(*self.diagnostics)
        return result

    def _advance(self) -> None:
        word, inner = self.words[self.position], self.opened[-1]
        if word == "\n" and (inner.joins_lines or self._goes_on()):
            self.position += 1
            return
        if word.type == "NEWLINE" or word == "}":
            self._end_statement(word)
        elif inner.is_block and inner.statement is None:
            self._begin_statement(word)
        else:
            self._feed(self._read(word))
        self._follow_brackets(word)
        self.position += 1

    def _begin_statement(self, word: Word) -> None:
        inner = self.opened[-1]
        inner.statement, inner.height = self.position, len(self.state.state_stack)
        self._feed(self._read(word))

    def _end_statement(self, word: Word) -> None:
        inner = self.opened[-1]
        if not inner.is_block and inner.position >= 0 and inner.position not in self.partners:
            raise self._never_closed(inner.position)
        self._feed(word)
        inner.statement, word.ends_statement = None, word != "}"

    def _follow_brackets(self, word: Word) -> None:
        if word in tokens.CLOSER:
            closed = self.position in self.partners
            if word == "{" and not closed:
                raise self._never_closed(self.position)
            is_block = word == "{" and self.fed[-2:-1] != ["BLEND"]
            self.opened.append(_Open(self.position, is_block, joins_lines=word != "{" and closed))
        elif word in tokens.CLOSER.values():
            self.opened.pop()
        elif word == "," and self.opened[-1].joins_lines:
            self._watch_for_commas_in_numbers()

    def _watch_for_commas_in_numbers(self) -> None:
        number, start = self.words[self.position - 1], self.opened[-1].position
        reported = self.diagnostics[-1].span if self.diagnostics else None
        if number.type != "NUMBER" or (reported and reported.start <= number.span.start < reported.end):
            return
        end = min(self.partners.get(start, 0), self.position + _NEARBY)
        nearby = self.words[max(start, self.position - _NEARBY, 0) : end]
        spaced = any(word == "," and self.span.source.text[word.span.end].isspace() for word in nearby)
        is_list = start >= 0 and self.words[start] == "["
        if diagnostic := mistakes.thousands(number, spaced) or mistakes.decimal_comma(
            number, spaced, is_list
        ):
            self.diagnostics.append(diagnostic)

    def _read(self, word: Word) -> Word:
        """Return the word as the grammar should see it here."""
        if word.type != "NAME" and word.isidentifier() and "NAME" in self._accepted():
            is_keyword = word.type in self._accepted() and not self._names_a_line(self.position)
            if self.fed[-1:] == ["DOT"] or not (is_keyword or word in tokens.RESERVED):
                word.type = "NAME"
        elif word.type == "STRING" and self._is_prose():
            word.node = prose(word.span, parse_expression)
        elif word.type == "STRING" and "{" in word:
            word.node = quoting_text(word.span, parse_expression)
        elif word.type == "NUMBER":
            mistakes.refuse_loose_date(word)
        return word

    def _is_prose(self) -> bool:
        before = self.fed[-3:]
        if before[-2:] == ["REMOVE", "ANSWER"]:
            return False
        return bool(before) and (before[-1] in _BEFORE_PROSE or before == ["OVERRIDE", "ANSWER", "STRING"])

    def _names_a_line(self, position: int) -> bool:
        following = self.words[position + 1 : position + 3]
        if following and following[0].type == "STRING":
            return following[1:] == ["="]
        ends_removal = position > 0 and self.words[position - 1].type == "REMOVE"
        return bool(following) and (
            following[0] in ("=", ".") or (ends_removal and following[0].type == "NEWLINE")
        )

    def _defines_a_line(self, position: int) -> bool:
        """Whether a name, which may be dotted, is being defined at this position."""
        while self._peek_at(position + 1) == ".":
            position += 2
        return self._names_a_line(position)

    def _goes_on(self) -> bool:
        """Whether the statement runs past the newline at hand."""
        inner, following = self.opened[-1], self.position + 1
        if (inner.is_block and inner.statement is None) or self._peek(-1) == "\n":
            return False
        while self.words[following : following + 1] == ["\n"]:
            following += 1
        if following >= len(self.words) - 1 or self._defines_a_line(following):
            return False
        is_unfinished = "NEWLINE" not in self._accepted()
        if self.words[following] in _GOING_ON or (is_unfinished and not self._begins_statement(following)):
            self.position = following - 1
            return True
        return False

    def _begins_statement(self, position: int) -> bool:
        word, following = self.words[position], self._peek_at(position + 1)
        if word in ("|", "}"):
            return True
        is_keyword = word.type != "NAME" and word.isidentifier() and word not in tokens.RESERVED
        return is_keyword and following is not None and following.type in ("NAME", "STRING")

    def _feed(self, word: Word) -> Any:
        if len(self.state.state_stack) > _DEEPEST_STACK and word.type != "NEWLINE" and word != "}":
            raise tree.too_deep(word.span)
        # The parser would find a spare `}` only after it had closed the list of statements.
        if word.type != "STRAY" and not (word == "}" and len(self.opened) == 1):
            try:
                result = self.lalr.feed_token(word)
            except UnexpectedToken:
                raise self._unexpected(word) from None
            self.fed.append(word.type)
            return result
        raise self._unexpected(word)

    def _unexpected(self, word: Word) -> CoclangError:
        block = self._block()
        first = (self.position if block.is_block else 0) if block.statement is None else block.statement
        statement = [earlier for earlier in self.words[first : self.position] if earlier != "\n"]
        return CoclangError(mistakes.unexpected([*statement, word], self._peek(1), self._fitting()))

    def _accepted(self) -> dict[str, Any]:
        choices: dict[str, Any] = self.state.parse_conf.states[self.state.position]
        return choices

    def _fitting(self) -> set[str]:
        """The terminals that could truly come next; an LALR state lists some that fail after a reduction."""
        table, fitting = self.state.parse_conf.states, set()
        for terminal in self._accepted():
            stack = list(self.state.state_stack)
            while terminal in table[stack[-1]] and hasattr(
                rule := table[stack[-1]][terminal][1], "expansion"
            ):
                del stack[len(stack) - len(rule.expansion) :]
                stack.append(table[stack[-1]][rule.origin.name][1])
            if terminal in table[stack[-1]]:
                fitting.add(terminal)
        return fitting

    def _skip_statement(self) -> None:
        """Put a `Broken` in the place of the statement at fault, and move to its end."""
        block = self._block()
        del self.opened[self.opened.index(block) + 1 :]
        if block.statement is None:
            block.statement, block.height = self.position, len(self.state.state_stack)
        first = block.statement
        end = self._end_of_statement(first)
        if len(self.diagnostics) >= _MOST_ERRORS:
            end = self.partners.get(block.position, len(self.words) - 1)
        stand_in = Word.at("STRAY", self.words[first].span.to(self.words[end - 1].span))
        stand_in.node = self._broken(stand_in.span, first, end)
        self._cut_stack(block.height)
        self.lalr.feed_token(stand_in)
        self.position, block.statement = end, None

    def _end_of_statement(self, first: int) -> int:
        closer = self.partners.get(self._block().position)
        position = first
        while position < len(self.words) - 1 and position != closer:
            word = self.words[position]
            if word == "{" and position not in self.partners:
                return len(self.words) - 1
            if word.type == "NEWLINE" and position >= self.position and not self._dangles(position):
                return position
            position = self.partners.get(position, position) + 1
        return position

    def _dangles(self, newline: int) -> bool:
        """Whether the line after this newline is likely more of a broken statement."""
        following = self.words[newline + 1]
        if self.words[newline] == ";" or self._defines_a_line(newline + 1):
            return False
        if following in _GOING_ON or following == ")":
            return True
        return self.words[newline - 1] in _UNFINISHED and not self._begins_statement(newline + 1)

    def _broken(self, span: Span, first: int, end: int) -> tree.Broken:
        words = self.words[first:end]
        if any(
            self.words[position] == "{" and position not in self.partners for position in range(first, end)
        ):
            return tree.Broken(span, "{", None)
        if self._names_a_line(first) or (words[0].type == "NAME" and "{" not in words):
            return tree.Broken(span, None, str(words[0]))
        defines = words[0] in _DEFINING or words[0].type == "NAME"
        return tree.Broken(span, str(words[0]), str(words[1]) if defines and len(words) > 1 else None)

    def _cut_stack(self, height: int) -> None:
        del self.state.state_stack[height:]
        del self.state.value_stack[height - 1 :]

    def _block(self) -> _Open:
        return next((inner for inner in reversed(self.opened) if inner.is_block), self.opened[0])

    def _peek(self, offset: int) -> Word | None:
        return self._peek_at(self.position + offset)

    def _peek_at(self, position: int) -> Word | None:
        return self.words[position] if 0 <= position < len(self.words) else None

    def _never_closed(self, position: int) -> CoclangError:
        word = self.words[position]
        return refuse(f"this `{word}` is never closed", word.span, f"add the `{tokens.CLOSER[word]}`")
