"""A made-up filing, built by hand, with every feature of the document model. Its figures mean nothing."""

import random
from dataclasses import replace
from datetime import date

from coclang.base.formats import format_value
from coclang.document import model as m

_COMPANIES = [
    f"{first} {second}"
    for first in ("Alder", "Birchwood", "Cedar & Sons", "Dunmore")
    for second in ("Casualty Corp.", "Financial Group", "Mutual Holdings")
]
PROSE = (
    "An investor who buys a share gives up the use of that money elsewhere, and expects to be paid for the "
    "wait and for the risk. The market price reflects that expectation, so the return that equates the price "
    "with the dividends expected is the return that investors require."
)


def figure(value, pattern, name="", key=None, link=""):
    return m.Cell(format_value(value, pattern), link=link, name=name, key=key, value=value, format=pattern)


def numbered(columns):
    """The columns, with numbers over the figures."""
    count = iter(range(1, len(columns) + 1))
    return tuple(replace(c, number=f"({next(count)})") if c.role == "figure" else c for c in columns)


def companies():
    chance = random.Random(1)
    shown = [("dividend", "$0.000"), ("price", "$0.00"), ("growth", "0.0%"), ("k", "0.0%")]
    rows, results = [], []
    for number, company in enumerate(_COMPANIES, 1):
        values = [chance.uniform(0.1, 0.9), chance.uniform(20, 180), chance.uniform(-0.01, 0.14)]
        values.append(4 * values[0] / values[1] + values[2])
        results.append(values[-1])
        cells = [
            figure(value, pattern, f"insurers.{name}", company)
            for value, (name, pattern) in zip(values, shown, strict=True)
        ]
        rows.append(m.Row((m.Cell(company), *cells), str(number)))
    mean = figure(sum(results) / len(results), "0.0%", "dcf")
    blank = m.Cell()
    rows.append(
        m.Row((m.Cell("Mean of 12 companies"), blank, blank, blank, mean), "13", "footer", "dcf", True)
    )
    columns = [
        m.Column("Company", "key"),
        m.Column("Quarterly dividend", spans=("Market data",), name="insurers.dividend"),
        m.Column("Stock price", spans=("Market data",), name="insurers.price"),
        m.Column("Forecast growth", name="insurers.growth"),
        m.Column("DCF result", formula="4 × (1) ÷ (2) + (3)", anchor="insurers.k", name="insurers.k"),
    ]
    notes = (
        m.Note("Source: an investment survey, April 2019.", "(1)–(3)"),
        m.Note(("With flotation from ", m.Link("Exhibit RB-2, line 2", "lcm.2"), "."), "(4)"),
        m.Note("Left out: Elmstead Guaranty, because it writes mortgage insurance."),
    )
    return m.Table(numbered(columns), tuple(rows), notes=notes, anchor="insurers")


def schedule(name="lcm", scenarios=("",)):
    lines = [
        ("Standard earned premium", "Source: annual statements", 690_886_998, "$#,##0"),
        ("Commission and brokerage", "", 0.05, "0.0%"),
        ("Taxes, licenses and fees", (m.Link("Exhibit RB-1, line 13", "dcf"),), 0.0266, "0.00%"),
        ("Underwriting profit and contingencies, as selected", "Selected", -0.055, "0.0%;(0.0%)"),
        ("Total expenses", "(2) + (3) + (4)", 0.0216, "0.0%"),
        ("Loss-based assessments", "", None, "0.000"),
        ("Effect of the expense constant", "1 ÷ [1 − (2)]", 1.169, "0.000"),
        ("Formula multiplier", "(7) ÷ [(4) × (5)]", 2.732, "0.000"),
    ]
    rows = []
    for number, (label, formula, value, pattern) in enumerate(lines, 1):
        figures = [figure(value, pattern, f"{name}.line{number}") for _ in scenarios]
        row = m.Row((m.Cell(label), m.Cell(formula), *figures), f"({number})", anchor=f"{name}.{number}")
        rows.append(replace(row, indent=1) if 2 <= number <= 4 else row)
    rows[4] = replace(rows[4], role="subtotal")
    rows[7] = replace(rows[7], strong=True)
    rows.insert(1, m.Row((m.Cell("Expense provisions"),), role="heading"))
    columns = (m.Column("", "key"), m.Column("Formula or source", "formula"), *map(m.Column, scenarios))
    notes = (m.Note("Selected because it is the low end of the range that the study supports.", "Line 4"),)
    return m.Table(columns, tuple(rows), notes=notes, anchor=name)


def grid(rows, columns, title="", label="Policy year {}", total=True):
    chance = random.Random(rows * columns)
    headings = [m.Column(f"Losses at report {n + 1}") for n in range(columns)]
    body = [
        m.Row(
            (m.Cell(label.format(n + 1)), *(figure(chance.uniform(1e4, 9e6), "#,##0") for _ in headings)),
            str(n + 1),
        )
        for n in range(rows)
    ]
    footer = m.Row((m.Cell("Total"), *(figure(98_765_432, "#,##0") for _ in headings)), role="footer")
    return m.Table(numbered([m.Column("Year", "key"), *headings]), (*body, *[footer] * total), title)


def triangle(size=8):
    spans = ("Months of development",)
    columns = [
        m.Column("Accident year", "key"),
        *(m.Column(str(12 * n + 12), spans=spans) for n in range(size)),
    ]
    rows = [
        m.Row(
            (
                m.Cell(str(2011 + year)),
                *(
                    figure(1 + 0.9 / (age + 1), "0.000") if age < size - year else m.Cell()
                    for age in range(size)
                ),
            )
        )
        for year in range(size)
    ]
    return m.Table(tuple(columns), tuple(rows), "Development Factors")


def class_rates(count=200):
    chance = random.Random(2)
    columns = (m.Column("Class code", "key"), m.Column("Rate"), m.Column("Minimum premium"))
    rows = [
        m.Row((m.Cell(f"{5 + 13 * n:04}"), figure(chance.uniform(0.2, 40), "0.00"), figure(160 + n, "#,##0")))
        for n in range(count)
    ]
    rows.append(m.Row((m.Cell("Mean"), figure(20.1, "0.00"), m.Cell()), role="footer"))
    return m.Table(columns, tuple(rows), blocks=3)


def equation():
    def number(text):
        return m.Symbol(text, "number")

    plus, equals, minus = (m.Symbol(sign, "operator") for sign in "+=−")
    k, g, t = (m.Symbol(letter) for letter in "kgt")
    dividend = m.Script((m.Symbol("D"),), subscript=(t,))
    discount = m.Script((m.Brackets((number("1"), plus, k)),), superscript=(t,))
    growth = m.Root((m.Fraction((number("1"), plus, g), (m.Symbol("β"),)),), (number("4"),))
    math = (
        *(m.Symbol("Price", "word"), equals),
        m.Sum((m.Fraction((dividend,), (discount,)),), (t, equals, number("1")), (number("∞"),)),
        *(plus, m.Script((m.Brackets((growth, minus, number("1")), "[]"),), superscript=(number("2"),))),
    )
    return m.Equation(math, (((k,), "the cost of equity"), ((dividend,), "the dividend expected in a year")))


def charts():
    chance = random.Random(3)
    years = tuple(float(year) for year in range(1990, 2019))
    stocks, bonds = (tuple(chance.gauss(mean, mean / 2) for _ in years) for mean in (0.11, 0.05))
    days = tuple(date(2018 + month // 12, month % 12 + 1, 1) for month in range(18))
    groups = ("Manufacturing", "Contracting", "Office and clerical", "Goods and services")
    changes = (m.Series("2019", (0.03, -0.02, 0.05, 0.01)), m.Series("2020", (-0.07, -0.09, -0.04, None)))
    estimates = (
        m.Estimate("DCF, insurers", 0.129, 0.079, 0.158),
        m.Estimate("DCF, the market", 0.118),
        m.Estimate("Risk premium", low=0.089, high=0.097),
    )
    steps = (
        m.Step("Last year", 2.653, True),
        m.Step("Assigned risk differential", 0.163),
        m.Step("Loss adjustment expense", -0.023),
        m.Step("Expense constant", -0.061),
        m.Step("This year", 2.732, True),
    )
    return (
        m.Chart(
            m.Lines(years, (m.Series("Stocks", stocks), m.Series("Bonds", bonds))),
            *("Annual Returns", "Year", "Return", "0", "0%"),
            notes=(m.Note("Source: made up."),),
        ),
        m.Chart(m.Lines(days, (m.Series("Yield", bonds[:18]),)), "Bond Yield", y_format="0.0%"),
        m.Chart(m.Bars(groups, changes), "Change by Industry Group", y_format="0%"),
        m.Chart(
            m.Scatter(bonds, stocks, m.Fit(0.09, 0.4)), "Stocks and Bonds", "Bonds", "Stocks", "0%", "0%"
        ),
        m.Chart(m.Ranges(estimates, (m.Estimate("Selected", 0.105),)), "Estimates", y_format="0.0%"),
        m.Chart(m.Waterfall(steps), "Why the Multiplier Moved", y_format="0.000"),
    )


def exchange(number):
    question = m.Question(f"What does the market tell you about the return on equity, in case {number}?")
    return question, m.Answer((m.Paragraph(PROSE),) * (1 + number % 2))


def direct_testimony(id="RB-6", questions=6):
    first = (
        *("It is ", m.Link("12.9%", "dcf"), ", as ", m.Link("Exhibit RB-1, line 13", "dcf"), " shows."),
        m.Footnote(("The method is ", m.Styled("emphasis", "widely"), " used. ", PROSE)),
        *(" The ", m.Styled("strong", "mean"), " of R", m.Styled("superscript", "2"), " and k"),
        *(m.Styled("subscript", "e"), " is ", m.Styled("deleted", "higher"), " "),
        *(m.Styled("inserted", "lower"), " (× ÷ − √ Σ ≤ ≥ ≠ β)."),
    )
    steps = m.ItemList(((m.Paragraph("I chose the companies."),), (m.Paragraph(PROSE),)), start=1)
    bullets = m.ItemList(((m.Paragraph("It pays a dividend."),), (m.Paragraph("It is rated."), steps)))
    inset = replace(schedule(f"{id}.inset"), title="Loss Cost Multiplier")
    blocks = (
        m.Heading("Introduction and Summary", 1, "I."),
        m.Question("What is the cost of equity?"),
        m.Answer((m.Paragraph(first), m.Paragraph(PROSE))),
        m.Heading("The Discounted Cash Flow Method", 1, "II."),
        m.Heading("The sample", 2, "A."),
        m.Question("How did you choose the companies in your sample, and why did you leave out the others?"),
        m.Answer((m.Paragraph("Each meets two tests:"), bullets)),
        m.Heading("The formula", 2, "B."),
        m.Question("What is the formula?"),
        m.Answer((m.Paragraph("It is this:"), equation(), m.Paragraph(("So.", m.Footnote("A short note."))))),
        m.Question("What multiplier follows?"),
        m.Answer((m.Paragraph("This one:"), inset)),
        *(block for number in range(questions) for block in exchange(number)),
        m.Heading("Conclusion", 1, "III."),
        m.Question("Does this conclude your testimony?"),
        m.Answer((m.Paragraph("Yes."),)),
    )
    oath = "I have read the foregoing testimony, and it is true to the best of my knowledge and belief."
    return m.Testimony(
        *(id, "Direct Testimony on the Cost of Equity", blocks, f"Exhibit {id}"),
        witness="Cost of capital witness",
        party="the rating bureau",
        exhibits=("RB-1", "RB-2"),
        verification=(m.Paragraph(oath),),
    )


def exhibit(id, title, *blocks):
    return m.Exhibit(id, title, blocks, f"Exhibit {id}", f"exhibit {id}")


def filing(*parts, **settings):
    """A document of just these parts, with no cover or contents unless asked for."""
    caption = {
        "subtitle": "Assigned Risk Rates Effective April 1, 2020",
        "header": ("Workers Compensation Insurance", "Assigned Risk Rates Effective April 1, 2020"),
        "jurisdiction": "State of North Carolina",
        "authority": "Before the Commissioner of Insurance",
        "matter": "In the Matter of a Filing for Revised Workers Compensation Insurance Rates",
        "docket": "Docket No. 0000",
        "filer": "The rating bureau",
        "date": "August 30, 2019",
        "cover": False,
        "contents": False,
    }
    return m.Document("Workers Compensation Insurance Rate Filing", parts, **caption | settings)


def sample_document(with_charts=True):
    letter = m.Letter(
        *(
            "letter",
            "Revised workers compensation insurance rates",
            (m.Paragraph(PROSE),) * 2,
            "Cover Letter",
        ),
        sender=("The rating bureau", "Raleigh, North Carolina"),
        date="August 30, 2019",
        recipient=("The Commissioner of Insurance", "Raleigh, North Carolina"),
        salutation="Dear Commissioner:",
        signer=("General Manager",),
    )
    report = m.Part("summary", "Summary of the Filing", (m.Heading("Method"), m.Paragraph(PROSE), equation()))
    scenarios = schedule("wacc", ("Static", "Dynamic, at the start", "Dynamic, at the end"))
    return filing(
        letter,
        report,
        direct_testimony(),
        exhibit("RB-1", "Discounted Cash Flow Results, Property/Casualty Insurers", companies()),
        exhibit("RB-2", "Loss Cost Multiplier", schedule(), m.Heading("Scenarios"), scenarios),
        exhibit("RB-3", "Loss Development", triangle(), m.Paragraph(PROSE), grid(10, 14, "Paid Losses")),
        exhibit("RB-4", "Proposed Rates by Class", class_rates()),
        *([exhibit("RB-5", "Charts", *charts())] if with_charts else []),
        cover=True,
        contents=True,
        cover_lines=("A made-up filing",),
    )
