"""Every node of a run flies one scenario, so what a params file tells each must become one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tadef_ros.errors import InputError
from tadef_ros.nodes.parameters.precedence import Origin, Resolved, same
from tadef_ros.scenario.loading import alternatives_to


class _Claim(NamedTuple):
    node: str
    key: str
    value: Any
    origin: Origin


def _owner(key: str) -> str:
    """Return the node that a key is about, if it is about one."""
    return "defender" if key == "margin" else key.partition(".")[0]


def merged_changes(
    nodes: Mapping[str, Resolved], order: list[Origin]
) -> tuple[dict[str, Any], list[str]]:
    """Return the scenario keys of all `nodes` as one set, with notes on what was overruled.

    The node that a key is about decides. After it comes a node's own section, then a wildcard.
    """
    claims = [
        _Claim(name, key, value, resolved.origins[key])
        for name, resolved in nodes.items()
        for key, value in resolved.given.scenario.items()
    ]

    def rank(claim: _Claim) -> tuple[bool, bool, int]:
        return claim.node == _owner(claim.key), not claim.origin.shared, order.index(claim.origin)

    notes, standing = [], dict[str, _Claim]()
    for claim in sorted(claims, key=rank, reverse=True):
        rivals = [
            standing[key] for key in (claim.key, *alternatives_to(claim.key)) if key in standing
        ]
        # Within one section, two ways of saying a thing are left for the scenario to refuse.
        winner = next((rival for rival in rivals if rival.origin != claim.origin), None)
        if winner is None:
            standing.setdefault(claim.key, claim)
        elif not claim.origin.shared and not (
            winner.key == claim.key and same(winner.value, claim.value)
        ):
            clash = f"{claim.origin}: {claim.key}: the nodes of a run share one scenario, and"
            other = f"{winner.origin.pattern} gives the {winner.node} {winner.key} {winner.value}"
            if winner.node != _owner(winner.key):
                raise InputError(f"{clash} {other}; give it once, under /**")
            notes.append(f"{clash} {other}, so {claim.value} is not used")
    merged = {claim.key: claim.value for claim in claims if standing.get(claim.key) is claim}
    return merged, notes
