"""Slips of the hand, applied to correct models."""

import re

_TOKEN = re.compile(r'"[^"\n]*"|[0-9][0-9.]*(?:e-?[0-9]+)?|\w+|\s+|.', re.DOTALL)
_INSERTS = [
    *"()[]{},;:=.+-*/^~±%#\"'\\\n“°²·\u00a0\u202e\x07",
    *(" if ", " then ", " else ", " in ", " for ", " with ", " not ", " and ", " -> ", "==", "<"),
    *(" none ", " let ", " shared ", " 1,5 ", " degC", " FIT", "/h", " 2 * ", " network "),
]
_NUMBERS = ["0", "-1", "1", "2", "0.5", "100", "1e-320", "1e-30", "1e9", "1e30", "1e308", "1e999"]


def mutated(random, text):
    tokens = _TOKEN.findall(text)
    for _ in range(random.choice([1, 1, 2, 5])):
        place, other = random.randrange(len(tokens)), random.randrange(len(tokens))
        match random.randrange(5):
            case 0:
                tokens[place] = ""
            case 1:
                tokens.insert(place, random.choice(_INSERTS))
            case 2:
                tokens[place] = tokens[other]
            case 3:
                tokens[place], tokens[other] = tokens[other], tokens[place]
            case 4:
                tokens = tokens[: place + 1]
    return "".join(tokens)


def reworded(random, text):
    """Other numbers, names and lines in a text that mostly still parses, to reach later stages."""
    tokens = _TOKEN.findall(text)
    numbers = [place for place, token in enumerate(tokens) if token[0].isdigit()]
    follows = [""] * 2 + tokens
    names = [
        place
        for place, token in enumerate(tokens)
        if token.isidentifier() and {follows[place], follows[place + 1]} & set("=(,*+-/[")
    ]
    for _ in range(random.choice([1, 1, 2, 3])):
        if random.random() < 0.6:
            tokens[random.choice(numbers)] = random.choice(_NUMBERS)
        else:
            tokens[random.choice(names)] = tokens[random.choice(names)]
    lines = "".join(tokens).split("\n")
    if random.random() < 0.2:
        lines[random.randrange(len(lines))] = random.choice([*lines, ""])
    return "\n".join(lines)
