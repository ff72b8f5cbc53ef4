"""A document as HTML, which is also what the PDF is made from."""
