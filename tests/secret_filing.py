"""A made-up filing with every kind of secret, whose secrets can be drawn anew while its released figures stay."""

import random
from io import BytesIO

import pikepdf
from PIL import Image

COMPANIES = ("Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir")
YIELDS = (3.1, 3.4, 2.8, 4.0, 3.6, 2.9)
_WORDS = ("quokka", "zeppelin", "marzipan", "obelisk", "tundra", "gazebo", "kumquat", "walrus")

FILING = '''
filing "Return on Equity" {{
  subtitle = "A made-up filing"
  confidential_tint = "yellow"
}}

table peers "Proxy group" from "peers.csv" {{
  column yield "Dividend yield"
  column growth "Growth" confidential "Licensed from a vendor"
  k "Cost of equity" = yield + growth
  is_high "Above 9%" = k > 9%
}}
sample treaties "Treaties" from "treaties.csv" confidential "Under contract" {{
  column premium "Premium"
  require premium > $100 because "Small treaties are not representative."
}}
schedule costs "Costs" {{
  base "Base expense" = $250,000
  fee "Consulting fee" = ${fee:,} confidential "A contract price"
  load "Loaded expense" = base * {factor} confidential "A negotiated factor"
  total "Total expense" = fee + load
}}
dcf "DCF result" = mean(peers.k) round 0.01% public "An average of six discloses none"
ceded "Ceded premium" = sum(treaties.premium) public "A total discloses no treaty"
risk "Risk premium" = capm(4%, {beta}, 6%) confidential "The company's own beta"
dear = costs with {{ base = $300,000 }}
roe "Return on equity" = dcf + 0.25%
check costs.fee > $0

exhibit "1" "Proxy Group" {{
  show peers {{ sort = descending(growth); footer = dcf; footer = max(growth) }}
  chart bars peers.k "Cost of equity by company"
  chart bars peers.yield "Yield by company"
}}
exhibit "2" "Expenses" {{
  show costs, dear
  show treaties {{ footer = ceded }}
  show risk, dcf, roe
}}
exhibit "3" "Public Summary" {{ show roe }}
exhibit "4" "Contract" confidential "Under contract" {{ attach "contract.pdf" }}

testimony "Direct Testimony" {{
  witness "The company's witness"
  q "What did the study cost?"
  a """The fee was {{costs.fee}}, paid to {{"{vendor}" confidential "The vendor asks not to be named"}}. It is
  {{costs.fee - costs.base / 5:above|below|at}} a fifth of the base. Growth runs up to {{max(peers.growth)}}."""
  q "What are the terms of the contract?"
  a """{terms} The fee is {{costs.fee}}, as {{ref(costs.fee)}} shows.""" confidential "Under contract"
  attach "map.png" "Territories" confidential "A trade secret"
  describe treaties
  describe roe
  describe risk
}}
'''


def secrets_drawn(seed):
    """Return the filing's files, and some texts that only its confidential version may have."""
    draw = random.Random(seed)
    # Growth adds to 33.0%, and the treaties that pass to $90,000, whatever is drawn.
    cuts = sorted(draw.sample(range(1, 330), 5))
    growth = [(high - low) / 10 for low, high in zip([0, *cuts], [*cuts, 330], strict=True)]
    kept = draw.randint(2, 4)
    cuts = sorted(draw.sample(range(1000, 90_000, 137), kept - 1))
    premiums = [high - low for low, high in zip([0, *cuts], [*cuts, 90_000], strict=True)]
    premiums += [draw.randint(1, 99) for _ in range(5 - kept)]
    draw.shuffle(premiums)
    names = [word.title() for word in draw.sample(_WORDS, 5)]
    fee, vendor = draw.choice([7_311, 48_123, 1_234_567]) + seed, f"{draw.choice(_WORDS).upper()} LLC"
    terms = " ".join(draw.choices(_WORDS, k=draw.randint(3, 12))).capitalize() + "."
    factor, beta = f"{1 + draw.random():.{draw.randint(3, 5)}f}", f"{0.5 + draw.random():.3f}"
    peers = zip(COMPANIES, YIELDS, growth, strict=True)
    files = {
        "main.coc": FILING.format(fee=fee, vendor=vendor, terms=terms, factor=factor, beta=beta),
        "peers.csv": "company,yield,growth\n" + "".join(f"{name},{y}%,{g}%\n" for name, y, g in peers),
        "treaties.csv": "reinsurer,premium\n"
        + "".join(f"{name},${one}\n" for name, one in zip(names, premiums, strict=True)),
        "contract.pdf": _contract(vendor),
        "map.png": _picture(draw),
    }
    passed = [name for name, premium in zip(names, premiums, strict=True) if premium > 100]
    return files, [f"${fee:,}", vendor, terms.split()[0], factor, *passed]


def _contract(vendor):
    pdf, saved = pikepdf.new(), BytesIO()
    for _ in range(2):
        pdf.add_blank_page().obj.Contents = pdf.make_stream(
            f"% {vendor}\n72 72 {len(vendor)} 20 re f".encode()
        )
    pdf.save(saved)
    return saved.getvalue()


def _picture(draw):
    saved = BytesIO()
    Image.new("RGB", (draw.randint(50, 400), 80), (draw.randrange(255), 90, 160)).save(saved, "png")
    return saved.getvalue()
