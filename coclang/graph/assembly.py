"""From a filing's path to its finished graph."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from coclang.base.diagnostics import CoclangError, refuse
from coclang.base.files import Loader
from coclang.base.limits import deep_recursion
from coclang.base.source import Source, Span
from coclang.graph import blocks, documents, inheritance, names
from coclang.graph.builder import Builder, TooLarge
from coclang.graph.causes import gather_causes
from coclang.graph.compiler import Compiler
from coclang.graph.cycles import find_cycles
from coclang.graph.edits import Edit
from coclang.graph.ids import lies_in
from coclang.graph.model import Graph, Group, GroupSort, Invocation, SettingSource
from coclang.graph.modules import ModuleReader
from coclang.graph.quoted_figures import outside_quotes
from coclang.graph.resolve_with import settle
from coclang.graph.row_order import newest_first
from coclang.graph.scopes import Scope
from coclang.graph.trials import TRIAL_REASON, TrialCell, TrialSetting, try_cell
from coclang.syntax import parse, tree

SET_REASON = "Set on the command line"


def build_graph(loader: Loader, path: Path, settings: Sequence[str] = ()) -> Graph:
    """Build a filing's graph, with its faults as diagnostics. Each setting is a `NAME=VALUE` that overrides a line.

    Raises `CoclangError` only if there can be no graph at all.
    """
    reader = ModuleReader(loader, [])
    module = reader.module(path)
    try:
        with deep_recursion():
            return _assemble(Compiler(reader, module.source), module, settings)
    except TooLarge as stop:
        raise stop.fault from None


def _assemble(builder: Builder, module: tree.Module, settings: Sequence[str]) -> Graph:
    statements = builder.reader.statements(module)
    statements.is_set = bool(settings)
    cells = [setting for setting in settings if isinstance(setting, TrialCell)]
    for setting in (setting for setting in settings if setting not in cells):
        with builder.reporting():
            statements.items.append(_override(setting))
    top = blocks.open_filing(builder, Scope("", GroupSort.FILING, Span(module.source, 0, 0)), statements)
    for member in top.members.values():
        if member.blocks:
            builder.scope_of(member)  # first, so that a hint can say which of them has an unknown name
    checks = builder.expand(top)
    papers, answers = documents.gather_documents(builder, top, statements.items)
    figures = documents.compile_figures(builder, top, [*papers, *answers])
    causes = gather_causes(builder, top, statements)
    builder.finish_nodes()
    used = [scope.name for scope in builder.statements if scope.name]
    for cell in cells:
        with builder.reporting():
            try_cell(builder.nodes, cell, used)
    for edit in builder.edits.unused():
        with builder.reporting():
            _refuse_unused(builder, edit)
    builder.diagnostics += newest_first(builder)
    builder.diagnostics += inheritance.stale_priors(builder, top)
    builder.diagnostics += settle(builder.nodes)
    recurrences, cycles = find_cycles(builder.nodes)
    found = [*inheritance.without_accepted(builder, top), *cycles]
    return Graph(
        module.source,
        builder.nodes,
        {
            name: _group(builder, scope)
            for name, scope in list(builder.scopes.items())
            if name not in builder.nodes
        },
        {name: _invocation(builder, call) for name, call in builder.invocations.items()},
        recurrences,
        {word: method for word, method in top.methods.items() if method},
        tuple(name for name in checks if not any(lies_in(name, prior) for prior in used)),
        tuple(builder.ties),
        tuple(papers),
        figures,
        {item.tag: item for item in statements.items if isinstance(item, tree.Accept)},
        tuple(settings),
        frozenset(
            source for source, layer in statements.layers.items() if layer > min(statements.layers.values())
        ),
        tuple(builder.mentions.values()),
        tuple(dict.fromkeys(outside_quotes(found, builder.nodes.values()))),
        tuple(answers),
        confidential=builder.confidential,
        public=builder.public,
        every_document=tuple(_every_document(builder)),
        causes=causes,
        renamed_keys=tuple(item for item in statements.items if isinstance(item, tree.Renamed)),
    )


def _every_document(builder: Builder) -> Iterator[tuple[str, tree.Document]]:
    for filing, statements in builder.statements.items():
        for item in statements.items:
            if isinstance(document := tree.without_override(item), tree.Document):
                yield filing.name, document


def _override(setting: str) -> tree.Override:
    is_trial = isinstance(setting, TrialSetting)
    module = parse(Source("the trial", setting) if is_trial else SettingSource("--set", setting))
    if any(diagnostic.is_error for diagnostic in module.diagnostics):
        raise CoclangError(*module.diagnostics)
    if len(module.statements) != 1 or not isinstance(line := module.statements[0], tree.Line):
        raise refuse(
            "`--set` takes NAME=VALUE", Span(module.source, 0, len(setting)), "as in `--set profit=4.5%`"
        )
    reason = line.attributes.because or (TRIAL_REASON if is_trial else SET_REASON)
    return tree.Override(line.span, replace(line, attributes=replace(line.attributes, because=reason)))


def _refuse_unused(builder: Builder, edit: Edit) -> None:
    """Raise the error for an `override` or `remove` that changed nothing."""
    first, *rest = edit.path.names
    found = names.follow(builder, names.member(builder, edit.top, first), rest)
    if found.name != edit.top.full_name(edit.path.dotted):
        raise refuse(
            f"`{edit.path.dotted}` is only another name for `{found.name}`", edit.path.span, "change that"
        )
    if found.original:
        raise refuse("in a scenario, only a line or column can be overridden", edit.path.span)


def _members(builder: Builder, scope: Scope) -> dict[str, str]:
    return {word: (builder.scope_of(member) or member).name for word, member in scope.members.items()}


def _group(builder: Builder, scope: Scope) -> Group:
    return Group(
        scope.name,
        scope.sort,
        scope.span,
        _members(builder, scope),
        scope.label,
        scope.attributes.source,
        scope.attributes.because,
        scope.file,
        scope.keys,
        tuple(scope.stages),
        scope.base,
        scope.replaced,
        {word: member.word.span for word, member in scope.members.items()},
        scope.attributes.worded,
        scope.other_names,
        {word: faults for word, faults in scope.unreadable.items() if word not in scope.members},
    )


def _invocation(builder: Builder, call: Invocation) -> Invocation:
    members = _members(builder, builder.arguments[call.name])
    return replace(call, parameters={word: members[word] for word in call.parameters})
