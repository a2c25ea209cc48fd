"""What syntax errors say about each keyword and stray character."""

FORMS = {
    "use": '`use MODULE` or `use "FILE.rel" as NAME`',
    "param": "`param NAME = VALUE`",
    "let": "`let NAME = VALUE`",
    "fn": "`fn NAME(x: UNIT, ...) = VALUE`",
    "model": "`model NAME(x: UNIT, ...) { base NAME = RATE; factor NAME = VALUE }`",
    "table": "`table NAME { ... }`, with a line of column names and then one line per row",
    "device": "`device NAME = RATE` or `device NAME { mode NAME = RATE; repair = TIME }`",
    "block": "`block NAME = series(...)`",
    "system": "`system NAME = series(...)`",
    "group": "`group NAME = COUNT * PART`",
    "mission": "`mission NAME for LIFE { PARAM = VALUE; phase ... }`",
    "phase": "`phase NAME for SHARE { PARAM = VALUE }`, or `for DURATION`",
    "needs": "`needs SYSTEM = STRUCTURE`",
    "profile": '`profile NAME from "FILE" { NAME = "COLUMN" in UNIT }` or `profile NAME { ROWS }`',
    "plate": "`plate NAME { KEY = VALUE; SECTION NAME { KEY = VALUE } }`",
    "output": "`output NAME = VALUE in UNIT`",
    "require": "`require VALUE >= LIMIT`",
    "base": "`base NAME = RATE`",
    "factor": "`factor NAME = VALUE`",
    "stress": "`stress NAME = RATIO`",
    "rate": "`rate = VALUE`",
    "mode": "`mode NAME = RATE`",
    "repair": "`repair = TIME`",
    "assert": '`assert CONDITION else "MESSAGE"`',
    "valid": '`valid CONDITION else "MESSAGE"`',
    "source": '`source "TEXT"`',
    "note": '`note "TEXT"`',
    "return": "`return VALUE`, as the last line of the body",
}

WHERE_IT_BELONGS = {
    **dict.fromkeys(("base", "factor", "stress", "rate"), "in the body of a model"),
    **dict.fromkeys(("assert", "valid", "source", "note"), "in the body of a model or a function"),
    **dict.fromkeys(("mode", "repair"), "in the body of a device"),
    "return": "at the end of a function's body",
    "phase": "directly in a mission",
    "needs": "in a phase",
}

FOREIGN_KEYWORDS = {
    **dict.fromkeys(("import", "include", "from"), "use"),
    **dict.fromkeys(("def", "func", "function"), "fn"),
    **dict.fromkeys(("var", "const"), "let"),
    **dict.fromkeys(("input", "parameter"), "param"),
    **dict.fromkeys(("part", "component"), "device"),
    **dict.fromkeys(("print", "show"), "output"),
}

STRAY_HINTS = (
    ("'‘’`´«»", 'text stands in double quotes: "..."'),
    ("&", "write `and`"),
    ("|", "write `or`; parts in parallel are `parallel(a, b)`"),
    ("!", "write `not`, or `!=`"),
    ("?", "a choice is `if CONDITION then VALUE else VALUE`"),
    ("\\", "a statement goes on inside parentheses, or after an operator at the end of the line"),
    ("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "write a power with `^`, and a power of ten as in `2.5e-6`"),
    ("₀₁₂₃₄₅₆₇₈₉", "write a subscript as in `lambda_1`"),
    ("—‒―‐", "write a minus as `-`"),
    ("，", "write `,`"),
    ("√", "write `sqrt(...)`"),
    ("\ufffd", "save the file as UTF-8, and type the character again if it is lost"),
)
