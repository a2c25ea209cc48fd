"""What follows a dot."""

from __future__ import annotations

from relang.diagnostics import error
from relang.semantics import tables
from relang.semantics.entities import Composite, DeviceView, Entity, Table, TableRow
from relang.semantics.graph import Constant
from relang.semantics.model import Profile
from relang.semantics.names import as_read
from relang.semantics.scope import Scope
from relang.semantics.temperatures import Undecided
from relang.semantics.terms import Value, leaf, special
from relang.semantics.types import EITHER, TIME
from relang.semantics.variation import require_phase
from relang.semantics.wording import brief, choices, describe_entity, quoted
from relang.syntax import tree


def read_member(scope: Scope, member: tree.Member) -> Entity:
    owner, name = scope.entity(member.owner), member.name
    if isinstance(owner, Composite):
        entity = owner.member(scope, name)
        return as_read(scope, entity, brief(member.span)) if type(entity) is Value else entity
    if isinstance(owner, TableRow):
        return tables.cell(owner, tables.column_of(owner.table, name), member.span)
    if isinstance(owner, Table):
        return tables.column_of(owner, name)
    if isinstance(owner, Profile):
        return _of_profile(scope, owner, member)

    known = owner.members if isinstance(owner, DeviceView) else {}
    head = owner.head if isinstance(owner, DeviceView) else owner
    links: dict[str, Value] = {}
    if isinstance(head, Value) and head.called:
        apply, template = head.called
        links = {link: line.value for link, line in template.lines.items()} | template.parameters
        if name.text in links and name.text not in known:
            node = template.read(name.text, apply, member.span, isinstance(owner, DeviceView))
            return links[name.text].with_term(leaf(node, member.span))
    if name.text in known:
        return known[name.text]
    hint = choices(name.text, [*known, *links], "names that it has")
    if name.text in scope.program.builtins and not isinstance(owner, Value):
        hint = f"write `{name.text}({brief(member.owner.span)})`"
    found = f"{quoted(member.owner.span)} is {describe_entity(owner)}"
    raise error(f"{found} and has no `{name.text}`", name.span, hint)


def _of_profile(scope: Scope, profile: Profile, member: tree.Member) -> Value:
    name = member.name.text
    if name == "duration":
        return Value(leaf(Constant(profile.duration), member.span), TIME)
    if name not in profile.columns:
        hint = choices(name, [*profile.columns, "duration"], "names that it has")
        raise error(f"the profile `{profile.name}` has no column `{name}`", member.name.span, hint)
    require_phase(scope, "a profile's column", member.span)
    column = profile.columns[name]
    value = Value(special("column", member.span, data=(profile, name)), column.type, column.unit)
    if column.type == EITHER:
        value.undecided = Undecided(abs(float(column.values[0])))
    return value
