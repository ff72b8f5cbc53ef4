"""The writers: HTML, PDF, Word and Excel."""
