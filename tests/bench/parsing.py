"""CPU time to parse and to format large files: `python tests/bench/parsing.py`."""

import time

from relang.diagnostics import Source
from relang.syntax.formatter import format_source
from relang.syntax.parser import parse

DEVICES = {
    "a rate": "device d{n} = {n}.5 FIT",
    "a model's call": 'device d{n} = mil217.diode("general purpose", contact = "bonded", '
    'quality = "lower", t_j = 85.{n} degC, v_applied = 1000 V, v_rated = 2200 V)',
}


def board(line, count):
    devices = "\n".join(line.format(n=n) for n in range(count))
    names = ", ".join(f"d{n}" for n in range(count))
    return Source("board.rel", f"{devices}\nsystem board = series({names})\n")


def seconds(work, source, repeats):
    def once():
        start = time.process_time()
        work(source)
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def main():
    for name, line in DEVICES.items():
        small, large = board(line, 10_000), board(line, 100_000)
        assert not parse(small).diagnostics
        few, many = seconds(parse, small, 3), seconds(parse, large, 1)
        print(
            f"each device {name}: parse 10,000 in {few:.2f} s, 100,000 in {many:.2f} s "
            f"({many / few:.1f} times); format 10,000 in {seconds(format_source, small, 1):.2f} s"
        )


if __name__ == "__main__":
    main()
