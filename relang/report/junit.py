"""Requirements as a JUnit XML file, which CI servers show as tests."""

from __future__ import annotations

from xml.etree import ElementTree

from relang.analysis.results import Evaluation
from relang.diagnostics import printable
from relang.report import wording


def junit_xml(evaluation: Evaluation, model_name: str) -> bytes:
    root = ElementTree.Element("testsuites", name=printable(model_name))
    for mission in evaluation.missions:
        name = printable(f"{model_name}: {mission.name}")
        suite = ElementTree.SubElement(
            root,
            "testsuite",
            name=name,
            tests=str(len(mission.requirements)),
            failures=str(sum(not requirement.holds for requirement in mission.requirements)),
            errors="0",
        )
        for requirement in mission.requirements:
            text = printable(" ".join(requirement.text.split()))
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=text)
            value, margin = wording.requirement_value(requirement), wording.margin_text(requirement)
            found = f"{value}, margin {margin}" if margin else value
            if not requirement.holds:
                ElementTree.SubElement(case, "failure", message=found or "does not hold")
            elif found:
                ElementTree.SubElement(case, "system-out").text = found
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return content + b"\n"
