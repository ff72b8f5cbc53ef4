"""A filing's tables and text as Typst markup, for the mark to chase. It has no charts, equations or links."""

import json

from coclang.base.files import Loader
from coclang.document import model as m
from coclang.document.composing import compose
from coclang.document.templates import Templates
from coclang.wording.quotations import load_filing


def text(words):
    return json.dumps(m.plain(words), ensure_ascii=False)


def table(block):
    width = len(block.columns) + 1
    head = ", ".join(['""', *(text(column.heading) for column in block.columns)])
    cells = ", ".join(
        item
        for row in block.rows
        for item in [text(row.number), *(text(cell.text) for cell in row.cells), *['""'] * width][:width]
    )
    notes = "\n\n".join(f"#{text(note.text)}" for note in block.notes)
    grid = f"#table(columns: {width}, stroke: none, inset: 2pt, table.header({head}), {cells})"
    return f"#text(8pt)[#strong({text(block.title)})\n{grid}\n{notes}]"


def markup(document):
    yield '#set page(paper: "us-letter", numbering: "1")'
    for part in document.parts:
        is_testimony = isinstance(part, m.Testimony)
        yield f"#pagebreak(weak: true)\n#heading({text(part.title)})"
        yield f"#set par(leading: {'1.4em' if is_testimony else '0.65em'})"
        yield f"#set par.line(numbering: {json.dumps('1') if is_testimony else 'none'})"
        for block in m.walk(part.blocks):
            if isinstance(block, m.Table):
                yield table(block)
            elif isinstance(block, m.Question | m.Heading):
                yield f"#strong({text(block.text)})"
            elif isinstance(block, m.Paragraph):
                yield f"#{text(block.text)}"


def write_markup(filing, target):
    path = filing.resolve()
    document, _ = compose(load_filing(Loader(path.parent), path), Templates())
    target.write_text("\n\n".join(markup(document)), encoding="utf-8")
