"""Turns of phrase that the sections share."""

from __future__ import annotations

from collections.abc import Sequence

from relang import display
from relang.analysis.review import MissionReview, Refusal, Review, SystemReview
from relang.report.cutsets_text import count_text
from relang.report.review.document import Heading, Paragraph, Styled, Text, code, note
from relang.report.review.shapes import shortened

_LONGEST_FORMULA = 300


def clipped(text: str, most: int = _LONGEST_FORMULA) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def listed(names: Sequence[str], most: int = 6) -> str:
    shown = [*names[:most], *([f"{len(names) - most:,} more"] if names[most:] else [])]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def message(text: str) -> list[str | Styled]:
    """A diagnostic, whose names stand between backticks."""
    pieces = text.split("`")
    if len(pieces) % 2 == 0:
        return [text]
    return [code(piece) if number % 2 else piece for number, piece in enumerate(pieces)]


def refused(what: str, refusal: Refusal) -> Paragraph:
    return Paragraph([f"{what} could not be worked out: ", *message(refusal.reason), "."])


def in_hardest(review: Review) -> str:
    return f" in mission {mission_name(review.hardest)}" if len(review.missions) > 1 else ""


def mission_name(mission: MissionReview) -> str:
    return shortened(mission.mission.name)


def when(review: Review, system: SystemReview) -> str:
    if system.time_s is None:
        return in_hardest(review)
    return f" at {display.duration(system.time_s)}{in_hardest(review)}"


def subject_heading(review: Review, name: str) -> list[Heading]:
    return [Heading(name)] if len(review.hardest.figures) > 1 else []


def left_out(count: int, what: str, command: str) -> list[Paragraph]:
    return [note(f"Not shown: {count:,} more {what}. See ", code(command), ".")] * (count > 0)


def verdict_word(holds: bool) -> Text:
    return Styled("pass", "holds") if holds else Styled("fail", "FAILS")


def single_points(count: float, system: SystemReview) -> str:
    if not count:
        return "no single point of failure"
    caveat = " (a whole standby counts as one part)" * system.has_standby
    return f"{count_text(count)} single point{'s' * (count > 1)} of failure{caveat}"
