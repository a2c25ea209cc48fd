"""Models for the tests of the review report, and a reader of its HTML."""

from html.parser import HTMLParser

PLANT = """## A pumping station.
param flow = 1 ± 10%
device pump = 2000 FIT * flow
device valve = 500 FIT
device seal = weibull(shape = 3, scale = 30 yr)
block line = series(valve, 2 * seal)
system station = series(parallel(2 * pump), 2 * line)
mission duty for 10 yr {
  phase run for 9 h {}
  phase surge for 1 h { flow = ramp(1, 3) }
}
require reliability(station) >= 70%
"""

HOSTILE = "<img src=x onerror=alert(1)></svg></style><script>x</script> [a](b) *c* `d` | $e$ &lt;"


def hostile_model(folder):
    """Markup in every place where a model holds free text."""
    name = "<b id=log>[x](y).csv"
    (folder / name).write_text(f't,"{HOSTILE}"\n0,1\n1,2\n', "utf-8")
    path = folder / "<i onclick=x>*m*.rel"
    path.write_text(
        f"""## {HOSTILE}
##
## - item \u202e turned
## {HOSTILE}
table grades {{
  grade, pi_Q
  "{HOSTILE}", 1
  "other {HOSTILE}", 2
}}
model part(grade: grades, load: number) {{
  source "{HOSTILE}"
  note "1. {HOSTILE}"
  valid load < 1.5 else "{HOSTILE}"
  base lambda_b = 10 FIT * load
  ## {HOSTILE}
  factor pi_Q = grades[grade].pi_Q
}}
profile log from "{name}" {{ time = "t" in h; load = "{HOSTILE}" }}
## {HOSTILE}
param load = 1

## {HOSTILE}
param grade = "other {HOSTILE}"
## {HOSTILE}
device a = part(grade, load)
device b = weibull(shape = 2, scale = 9 yr)
system s = parallel(a, standby(2 * b))
## # {HOSTILE}
mission m for 1 yr {{ phase p for 100% {{ load = log.load }} }}
output chosen = grade
require rate(s) < (if grade == "{HOSTILE}" then 0 FIT else 1 FIT)
""",
        "utf-8",
    )
    return path


def crowded_model(parts):
    """More of everything than the first page has room for, under long names."""
    stem = "a_part_with_a_very_long_name_that_goes_on_and_on_and_on_"
    lines = [f"## {'A long first paragraph. ' * 40}"]
    lines += [f"device {stem}{n} = {n + 1} FIT" + " ± 10%" * (n < 2) for n in range(parts)]
    lines.append("device worn = weibull(shape = 4, scale = 9 yr)")
    lines.append(f"system whole = series(worn, {', '.join(f'{stem}{n}' for n in range(parts))})")
    lines += [f"mission a_mission_with_a_long_name_{n} for {n + 1} yr" for n in range(3)]
    lines += [
        f"require reliability({stem}{n}, 12 yr) >= 99.9% + 0 * rate(whole) * 1 h" for n in range(12)
    ]
    return "\n".join(lines)


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.rows, self._pieces = [], [], [], []
        self._in_cell = False
        self.feed(markup)

    @property
    def text(self):
        return " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")
        self._pieces.append(" " * (tag in ("td", "th", "text")))

    def handle_data(self, data):
        self._pieces.append(data)
        if self._in_cell:
            self.rows[-1][-1] += data
