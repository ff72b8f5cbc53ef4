"""Made-up filings of any size, to see how time and memory grow."""

import xlsxwriter


def sample(name, companies):
    return f"""
    table {name} from 1..{companies} key company {{
      price = $20 + company / 10
      growth = 4% + company / {companies} * 5%
      k = dcf_quarterly_level($0.25, $0.25, $0.26, $0.26, price, growth)
    }}
    {name}_mean = mean({name}.k)
    exhibit "{name}" "DCF Results" {{ show {name} }}
    """


def rows(count):
    return sample("insurers", count)


def lines(count):
    chain = "\n".join(f"line_{n + 1} = line_{n} * 1.001 + 1 round 0.01" for n in range(count))
    return f'schedule chain {{\nline_0 = 1\n{chain}\n}}\nexhibit "1" "Lines" {{ show chain }}'


def exhibits(count):
    return "".join(sample(f"sample_{n}", 40) for n in range(count))


def workbook(path, formulas):
    """Write a listing with five formulas in each row, among them a lookup and a running total."""
    with xlsxwriter.Workbook(path) as book:
        policies, rates = book.add_worksheet("Policies"), book.add_worksheet("Rates")
        rates.write_row(0, 0, ["Class", "Rate"])
        for at in range(100):
            rates.write_row(at + 1, 0, [f"C{at}", at + 1])
        policies.write_row(
            0, 0, ["Policy", "Class", "Payroll", "Rate", "Premium", "Capped", "To date", "Excess"]
        )
        total = 0
        for row in range(2, formulas // 5 + 2):
            rate = row % 100 + 1
            premium, capped = rate * row, min(rate * row, 5000)
            total += capped
            policies.write_row(row - 1, 0, [f"P{row}", f"C{row % 100}", row])
            for column, formula, result in (
                ("D", f"=VLOOKUP(B{row},Rates!$A$2:$B$101,2,FALSE)", rate),
                ("E", f"=C{row}*D{row}", premium),
                ("F", f"=MIN(E{row},5000)", capped),
                ("G", f"=SUM($F$2:F{row})", total),
                ("H", f"=IFERROR(E{row}/F{row}-1,0)", premium / capped - 1),
            ):
                policies.write_formula(f"{column}{row}", formula, None, result)


GROWTH = {"rows": (500, rows), "lines": (300, lines), "exhibits": (15, exhibits)}
