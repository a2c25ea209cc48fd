"""The order of a report."""

from __future__ import annotations

from relang.analysis.review import Review
from relang.report.review import (
    chain_section,
    first_page,
    input_sections,
    mission_sections,
    part_sections,
    phrases,
    record_sections,
    structure_sections,
)
from relang.report.review.document import Document, Section, code, note
from relang.version import VERSION

_LONGEST_LEAD = 260


def document(review: Review) -> Document:
    main = review.files[0]
    lead = phrases.clipped("".join(record_sections.paragraphs(review.model.doc)[:1]), _LONGEST_LEAD)
    opening = list(first_page.first_page(review))
    if len(review.missions) > 1:
        opening.append(
            note(
                f"Mission {phrases.mission_name(review.hardest)} is the hardest, "
                "so it is the one studied in depth; ",
                code("--mission"),
                " picks another.",
            )
        )
    contents = {
        "Block diagram": structure_sections.diagrams(review),
        "Results": first_page.all_results(review),
        "Reliability over time": structure_sections.curves(review),
        "What fails": structure_sections.pareto(review),
        "Missions": mission_sections.missions(review),
        "Wear-out": mission_sections.wear_out(review),
        "Sensitivity": input_sections.sensitivity(review),
        "Uncertainty": input_sections.uncertainty(review),
        "Importance": structure_sections.importance(review),
        "Minimal cut sets": structure_sections.cut_sets(review),
        "Stress ratios": part_sections.stress(review),
        "Prediction table": part_sections.prediction(review),
        "Formulas and sources": chain_section.chains(review),
        "Overrides and warnings": record_sections.departures(review),
        "Notes in the model": record_sections.notes(review, lead),
        "Methods and files": record_sections.methods(review),
    }
    sections = [Section(title, list(elements)) for title, elements in contents.items()]
    return Document(
        main.name,
        lead,
        *first_page.verdict(review),
        opening,
        [section for section in sections if section.elements],
        f"relang {VERSION} · SHA-256 of the model {main.sha256[:12]}",
    )
