"""The pages of an outside PDF, as pictures to set on ours. Only a typesetting process imports this."""

from io import BytesIO

import pikepdf
from pikepdf import Dictionary, Name

from coclang.output.pdf.archival import declare
from coclang.output.pdf.worker_messages import ExtractJob, LaidOutPart

_MOST_PAGES = 2_000
_MOST_FINDINGS = 3


def extract(job: ExtractJob) -> LaidOutPart:
    """Copy each page as one form, `/Page`, leaving behind scripts, links and embedded files."""
    try:
        outside = pikepdf.open(BytesIO(job.content))
    except pikepdf.PasswordError:
        raise ValueError("it needs a password") from None
    except pikepdf.PdfError:
        raise ValueError("it is not a PDF, or is damaged") from None
    if not 0 < len(outside.pages) <= _MOST_PAGES:
        raise ValueError(f"it must have from 1 to {_MOST_PAGES:,} pages")
    # What was typed into a form is not part of its pages until this is done.
    outside.generate_appearance_streams()
    outside.flatten_annotations("print")
    pdf = pikepdf.new()
    sizes = []
    for original in outside.pages:
        form = original.as_form_xobject()
        form.BBox = original.cropbox
        shown = pikepdf.Matrix(form.get("/Matrix", pikepdf.Matrix())).transform(pikepdf.Rectangle(form.BBox))
        sizes.append((shown.width, shown.height))
        page = pdf.add_blank_page()
        page.obj.Resources = Dictionary(XObject=Dictionary(Page=pdf.copy_foreign(form)))
        page.obj.Contents = pdf.make_stream(Name.Page.unparse() + b" Do")
    declare(pdf, "Attachment", "", "en", is_archival=True)
    is_archival, findings = _validate(pdf)
    content = BytesIO()
    pdf.save(content, deterministic_id=True)
    return LaidOutPart(content.getvalue(), sizes, messages=findings, is_archival=is_archival)


def _validate(pdf: pikepdf.Pdf) -> tuple[bool, list[str]]:
    """Return whether a PDF keeps to PDF/A, and the first reasons against it."""
    try:
        from pikepdf import pdfa
    except ImportError:  # the pikepdf that older Macs can install has no validator
        return False, [f"nothing could be checked, since pikepdf {pikepdf.__version__} has no test of PDF/A"]
    report = pdfa.check(pdf, "2b")
    return report.passed, list(dict.fromkeys(finding.message for finding in report.findings))[:_MOST_FINDINGS]
