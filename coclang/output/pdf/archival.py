"""What a PDF says of itself: its title and language, and that it is PDF/A-2b."""

import pikepdf
from pikepdf import Dictionary, Name

from coclang.base.escaping import blank_unprintable
from coclang.base.version import VERSION
from coclang.layout.installed import package_folder


def declare(pdf: pikepdf.Pdf, title: str, author: str, language: str, *, is_archival: bool) -> None:
    pdf.Root.Lang = language
    pdf.Root.ViewerPreferences = Dictionary(DisplayDocTitle=True)
    profile = pdf.make_stream((package_folder("weasyprint") / "pdf" / "sRGB2014.icc").read_bytes(), N=3)
    pdf.Root.OutputIntents = [
        Dictionary(
            Type=Name.OutputIntent,
            S=Name.GTS_PDFA1,
            OutputConditionIdentifier="sRGB",
            DestOutputProfile=profile,
        )
    ]
    # Naming pikepdf as the editor would also stamp the time.
    with pdf.open_metadata(set_pikepdf_as_editor=False) as metadata:
        metadata["dc:title"] = " ".join(blank_unprintable(title).split())
        metadata["pdf:Producer"] = f"coclang {VERSION}"
        if author:
            metadata["dc:creator"] = [" ".join(blank_unprintable(author).split())]
        if is_archival:
            metadata["pdfaid:part"] = "2"
            metadata["pdfaid:conformance"] = "B"
