"""Reading a PDF as a person would: by what is printed where."""

from dataclasses import dataclass
from io import BytesIO

import pdfplumber

MARGIN = 72


@dataclass(frozen=True)
class Word:
    text: str
    left: float
    right: float
    baseline: float  # from the top of the page
    size: float
    font: str


@dataclass(frozen=True)
class Page:
    width: float
    height: float
    words: tuple[Word, ...]

    def lines(self, words=None):
        """The words, in lines from the top down."""
        lines = []
        for word in sorted(self.words if words is None else words, key=lambda word: word.baseline):
            if not lines or word.baseline - lines[-1][0].baseline > 1.5:
                lines.append([])
            lines[-1].append(word)
        return [sorted(line, key=lambda word: word.left) for line in lines]

    @property
    def running_title(self):
        """The words of the exhibit's title over a later page, which is in 10 point."""
        corner = max((word.baseline for word in self.words if word.text == "Page"), default=0)
        below = self.lines([word for word in self.words if word.baseline > corner + 2])
        is_title = below and below[0][-1].text == "(continued)" and abs(below[0][-1].size - 10) < 0.05
        return below[0] if is_title else []

    @property
    def body(self):
        """The words that are inside the margins, or that run out of them to the right."""
        corner = max((word.baseline for word in self.words if word.text == "Page"), default=0)
        corner = max([corner, *(word.baseline for word in self.running_title)])
        return [
            word
            for word in self.words
            if word.right > MARGIN and corner + 2 < word.baseline < self.height - MARGIN + 2
        ]

    @property
    def body_lines(self):
        return [" ".join(word.text for word in line) for line in self.lines(self.body)]

    @property
    def line_numbers(self):
        return [word for word in self.words if word.right < MARGIN and word.text.isdigit()]

    @property
    def text(self):
        return "\n".join(" ".join(word.text for word in line) for line in self.lines())


def read_pages(content):
    with pdfplumber.open(BytesIO(content)) as pdf:
        return [Page(page.width, page.height, tuple(_words(page))) for page in pdf.pages]


def _words(page):
    for word in page.extract_words(x_tolerance=1.2, y_tolerance=1, use_text_flow=True, return_chars=True):
        first = word["chars"][0]
        baseline = page.height - first["matrix"][5]
        yield Word(word["text"], word["x0"], word["x1"], baseline, first["size"], first["fontname"])
