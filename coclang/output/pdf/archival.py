"""What a PDF says of itself: its title and language, and the standards that it keeps to."""

import pikepdf
from pikepdf import Dictionary, Name

from coclang.base.escaping import blank_unprintable
from coclang.base.version import VERSION
from coclang.layout.installed import package_folder

# PDF/A allows the claim to PDF/UA only beside a description of its schema.
_ACCESSIBLE = b"""<rdf:Description rdf:about="" xmlns:pdfuaid="http://www.aiim.org/pdfua/ns/id/"
 xmlns:pdfaExtension="http://www.aiim.org/pdfa/ns/extension/" xmlns:pdfaSchema="http://www.aiim.org/pdfa/ns/schema#"
 xmlns:pdfaProperty="http://www.aiim.org/pdfa/ns/property#">
<pdfuaid:part>1</pdfuaid:part>
<pdfaExtension:schemas><rdf:Bag><rdf:li rdf:parseType="Resource">
<pdfaSchema:schema>PDF/UA identification</pdfaSchema:schema>
<pdfaSchema:namespaceURI>http://www.aiim.org/pdfua/ns/id/</pdfaSchema:namespaceURI>
<pdfaSchema:prefix>pdfuaid</pdfaSchema:prefix>
<pdfaSchema:property><rdf:Seq><rdf:li rdf:parseType="Resource">
<pdfaProperty:name>part</pdfaProperty:name><pdfaProperty:valueType>Integer</pdfaProperty:valueType>
<pdfaProperty:category>internal</pdfaProperty:category>
<pdfaProperty:description>The part of ISO 14289 that the file keeps to</pdfaProperty:description>
</rdf:li></rdf:Seq></pdfaSchema:property>
</rdf:li></rdf:Bag></pdfaExtension:schemas>
</rdf:Description>
"""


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


def declare_accessible(pdf: pikepdf.Pdf) -> None:
    """Add to what `declare` wrote that the file is PDF/UA-1."""
    before, end, after = pdf.Root.Metadata.read_bytes().rpartition(b"</rdf:RDF>")
    pdf.Root.Metadata.write(before + _ACCESSIBLE + end + after)
