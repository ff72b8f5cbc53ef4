"""A document as a Word file. Of the house style it takes only the fonts and the logo."""
