"""Chooses what of a model to export, and checks it first."""

from collections.abc import Sequence
from pathlib import PurePath

from relang.diagnostics import RelangError, error
from relang.engine.evaluator import Evaluator
from relang.engine.scenario import Scenario
from relang.interchange.dot import export_dot
from relang.interchange.open_psa_export import export_tree
from relang.phrasing import listed
from relang.semantics.model import Mission
from relang.structure.validation import validate

WRITERS = {"open-psa": export_tree, "dot": export_dot}


def export(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    to: str,
    system: str | None,
) -> str:
    model = evaluator.model
    if to not in WRITERS:
        raise error(f"cannot export to `{to}`", hint=f"choose {' or '.join(WRITERS)}")
    if not model.systems:
        raise error("the model has no `system` to export")
    if system is not None and system not in model.systems:
        raise error(f"there is no system `{system}`", hint=f"the model has {listed(model.systems)}")
    if len(missions) > 1 and (to == "open-psa" or any(p.needs for m in missions for p in m.phases)):
        names = listed(mission.name for mission in missions)
        raise error("an export holds one mission", hint=f"choose among {names} with --mission")
    systems = [block for name, block in model.systems.items() if system in (None, name)]
    run, text = evaluator.run(missions[0], scenario), ""
    with run.working():
        if faults := validate(systems, run.count):
            raise RelangError(*faults)
        text = WRITERS[to](run, systems, PurePath(model.source.name).stem)
    run.faults.raise_errors()
    return text
