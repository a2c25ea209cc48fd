"""Seeded damage to a table's bytes, for the reader and the imports."""

PIECES = [
    *(bytes([byte]) for byte in b',;\t"\n\r #.-:/0159eT\0\xff[]()?\\'),
    *(b"", b"nan", b"1e999", b"0x10", b"\n\n", b",,", b"# ", b'""', b"9" * 30, b"\n,,\n", b" \n"),
    *(text.encode() for text in ("−", "\u00a0", "\u2028", "٣", "²", "\x1b[2J", "DNP")),
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data))
        data = data[:start] + rng.choice(PIECES) + data[start + rng.choice((0, 0, 1, 2, 9)) :]
    return data
