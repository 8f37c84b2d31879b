"""`tadef doctor --write`: from the vehicles that can be seen to a params file."""

from collections.abc import Sequence
from pathlib import Path

from tadef_ros.errors import TadefError
from tadef_ros.flight.diagnosis.origins import right_origins
from tadef_ros.flight.preflight.lineup import Sighting, cast, listed, params_text
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.launcher.engagement import settings_of
from tadef_ros.launcher.roster import Request, interfaces_of
from tadef_ros.nodes.doctor import listening
from tadef_ros.results.folder import write_text

NONE_SEEN = "start its stack in this ROS domain or, if it is on another computer, add --network"


def only_stack(vehicles: Sequence[Sighting]) -> str:
    """Return the stack of these vehicles, if they all have the same one and it has a preset."""
    stacks = {one.stack for one in vehicles}
    if not stacks:
        raise TadefError(f"no vehicle is seen; {NONE_SEEN}, or give --plant")
    if len(stacks) > 1 or not stacks <= PRESETS.keys():
        raise TadefError(f"these are seen: {listed(vehicles)}; say with --plant how to fly them")
    return stacks.pop()


def write_lineup(
    path: Path, request: Request, seen: Sequence[Sighting], seconds: float, *, ask: bool
) -> list[str]:
    """Write the params file, and return what its user must still check."""
    vehicles = [one for one in seen if one.stack == request.plant]
    if not vehicles:
        cure = f"these are: {listed(seen)}" if seen else NONE_SEEN
        raise TadefError(f"{path}: not written, since no {request.plant} vehicle is seen; {cure}")
    nodes, scenario, _ = settings_of(request)
    inside = f"{request.namespace.rstrip('/')}/"
    expected = {
        role: str(Path(inside, interface.stack_and_namespace(role)[1]))
        for role, interface in interfaces_of(nodes, scenario.real_roles()).items()
    }
    roles = cast(expected, vehicles)
    bridges = {role: one.bridge_parameters(inside) for role, one in roles.items()}
    virtual = [role for role in expected if role not in roles]
    named = [one.given(**bridges.get(one.parameters.get("agent", ""), {})) for one in nodes]
    with listening(scenario, interfaces_of(named, roles), request.namespace, seconds, ask) as node:
        origins = right_origins(scenario, node.places())

    notes = [f"no vehicle is left for the {role}, so it is virtual" for role in virtual]
    notes += [f"{one.name} has no role" for one in vehicles if one not in roles.values()]
    notes += [
        f"{one.name} gave no measured origin, so see to flight.{role}.origin yourself"
        for role, one in roles.items()
        if role not in origins
    ]
    comments = [", ".join(f"{one.name} is the {role}" for role, one in roles.items()) + "."]
    if origins:
        comments.append(
            f"The {next(iter(origins))}'s origin is the scenario's, and the others are measured "
            "from it. To move the field, add the same metres to all. Write this file again when "
            "a vehicle has been restarted, since its origin is where it then stood."
        )
    comments += [f"Note: {note}." for note in notes]
    origins = {role: origins.get(role, [*scenario.vehicle(role).origin]) for role in roles}
    write_text(path, params_text(bridges, origins, virtual, comments))
    return notes
