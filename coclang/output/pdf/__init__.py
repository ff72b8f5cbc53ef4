"""A document as a PDF: its HTML is laid out part by part in other processes, and the pages are merged."""
