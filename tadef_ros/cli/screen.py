"""What `tadef watch` shows, and what its keys mean. It knows no ROS, and is told the time."""

import math
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rich.box import SQUARE
from rich.console import Group
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from tadef_ros import topics
from tadef_ros.analysis.candidates import printable
from tadef_ros.errors import InputError
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.safety.checks import clearance
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import scenario_from_text
from tadef_ros.scenario.model import Scenario

QUIT = "quit"
OLD, OLD_FACTS = 1.0, 3.0  # s; a mode and a battery come only once a second
CONFIRM_WITHIN = 5.0  # s
_ALARM, _STALE = "bold white on red", "dim strike"
_COLOURS = {"evader": "bold green", "defender": "bold blue", "pursuer": "bold red"}
_COLUMNS = ("", "east", "north", "up", "speed", "to fence", "mode", "battery", "")
_LEGEND = """The geofence,
with north up

E D P  vehicles
e d p  where to hover
?      last seen

In m and m/s"""
_REASON_LINES, _OTHER_LINES = 3, 8  # the banner, the table, the plan's border and the keys


def _number(value: float) -> str:
    return f"{value:.2f}" if math.isfinite(value) else "-"


class Screen:
    """`heard` has the latest message of each topic with its time, as the node keeps them."""

    def __init__(self, heard: Mapping[str, tuple[Any, float]]) -> None:
        self._heard, self._text, self._asked = heard, "", ""
        self._scenario: Scenario | None = None
        self._confirm_by = self._asked_at = -math.inf

    def _latest(self, topic: str, now: float) -> tuple[Any, float]:
        """Return a message and its age."""
        message, at = self._heard.get(topic, (None, -math.inf))
        return message, now - at

    def _is_waiting(self, now: float) -> bool:
        status, age = self._latest(topics.STATUS, now)
        return age < OLD and status.phase == "holding"

    def press(self, keys: str, now: float) -> str:
        """Return the service to call, or `QUIT`. Pasted text starts nothing."""
        is_confirmed = keys.lower() == "y" and now < self._confirm_by and self._is_waiting(now)
        is_asking = keys.lower() == "s" and self._is_waiting(now)
        self._confirm_by = now + CONFIRM_WITHIN if is_asking else -math.inf
        if " " in keys or is_confirmed:
            self._asked, self._asked_at = topics.START if is_confirmed else topics.ABORT, now
            return self._asked
        return QUIT if keys.lower() == "q" else ""

    def _banner(self, now: float) -> tuple[Text, str]:
        """Return the top line, and the words below it."""
        status, age = self._latest(topics.STATUS, now)
        if status is None:
            hint = "Launch a flight, or check ROS_DOMAIN_ID, --namespace and --network."
            return Text("NO REFEREE", _ALARM), hint
        if age >= OLD and status.phase != "finished":
            hint = "This screen cannot stop the vehicles now. Be ready to take over."
            return Text(f"REFEREE LOST {age:.0f} s ago, while {status.phase}", _ALARM), hint
        if status.phase == "holding":
            if status.reason:
                return Text("HOLDING: cannot start", "bold black on yellow"), status.reason
            return Text("HOLDING: ready to start", "bold black on green"), ""
        words = [status.phase.replace("_", "-").upper(), status.outcome.replace("_", " ")]
        if status.phase == "engaged" or status.outcome not in ("", "aborted"):
            words.append(f"{status.time:.1f} s")
        if math.isfinite(status.margin):
            words.append(f"margin {status.margin:.2f} s")
        if age >= OLD:
            words.append(f"the referee left {age:.0f} s ago")
        style = "bold black on yellow" if status.reason else "bold white on blue"
        return Text(", ".join(filter(None, words)), style), status.reason

    def _row(self, role: str, now: float) -> list[Text]:
        state, age = self._latest(topics.STATE.format(role), now)
        vehicle, bridge_age = self._latest(topics.VEHICLE.format(role), now)
        facts, facts_age = self._latest(role, now)
        figures = [math.nan] * 5
        is_virtual = self._scenario is not None and self._scenario.vehicle(role).virtual
        if state:
            height = vehicle.height if vehicle else math.nan
            figures[:4] = state.x, state.y, height, math.hypot(state.vx, state.vy)
            if self._scenario and not is_virtual:
                figures[4] = clearance(self._scenario.flight, (state.x, state.y))
        age = max(age, bridge_age) if vehicle else age
        cells = [Text(_number(one), _STALE if age >= OLD else "") for one in figures]
        if figures[4] < 0.0 and age < OLD:
            cells[4].style = _ALARM
        said = (
            ["virtual", ""]
            if is_virtual
            else [(facts or {}).get(key, "") for key in ("mode", "battery")]
        )
        cells += [
            Text(printable(one) or "-", _STALE if facts and facts_age >= OLD_FACTS else "")
            for one in said
        ]
        alarm = "NO DATA" if not state else f"{age:.0f} s OLD" if age >= OLD else ""
        return [Text(role, _COLOURS[role]), *cells, Text(alarm, _ALARM)]

    def _plan(self, scenario: Scenario, now: float, width: int, height: int) -> Panel:
        """Draw the geofence as the border. A character is twice as high as it is wide."""
        (west, south, _), (east, north, _) = (
            scenario.flight.geofence_min,
            scenario.flight.geofence_max,
        )
        sides = max(east - west, 1e-9), max(north - south, 1e-9)
        per_metre = min(width / sides[0], 2 * height / sides[1])
        width, height = max(round(per_metre * sides[0]), 1), max(round(per_metre * sides[1] / 2), 1)
        grid = [[Text(" ") for _ in range(width)] for _ in range(height)]
        marks: list[tuple[Any, ...]] = [
            (*RunUp(scenario, role).staging_point, role[0], "dim") for role in ROLES
        ]
        for role in ROLES:
            state, age = self._latest(topics.STATE.format(role), now)
            if state:
                marks.append(
                    (
                        state.x,
                        state.y,
                        *(("?", _ALARM) if age >= OLD else (role[0].upper(), _COLOURS[role])),
                    )
                )
        for x, y, letter, style in marks:
            if math.isfinite(x + y):
                column = min(max(int((x - west) / sides[0] * width), 0), width - 1)
                row = min(max(int((north - y) / sides[1] * height), 0), height - 1)
                grid[row][column] = Text(letter, style)
        return Panel(
            Text("\n").join(Text().join(row) for row in grid), SQUARE, padding=0, expand=False
        )

    def _keys(self, now: float, answer: tuple[bool, str] | None) -> Text:
        if now < self._confirm_by:
            return Text(
                "Start the flight? y starts it, and any other key does not.", "reverse bold"
            )
        keys = Text("SPACE abort   s start   q close", "bold", no_wrap=True, overflow="ellipsis")
        if self._asked and (answer is None or now - self._asked_at < 4 * CONFIRM_WITHIN):
            agreed, words = answer or (False, "asked, no answer yet")
            said = f"{self._asked.rpartition('/')[2]}: {printable(words)}"
            keys.append("   ").append(said, "" if agreed else _ALARM)
        return keys

    def drawn(self, now: float, answer: tuple[bool, str] | None, size: tuple[int, int]) -> Group:
        """Return the whole screen, given the referee's last `answer` and the columns and lines."""
        if (said := self._latest(topics.SCENARIO, now)[0]) and said.data != self._text:
            self._text, self._scenario = said.data, None
            with suppress(InputError):  # it is from a later release, so there is no plan
                self._scenario = scenario_from_text(said.data, "its scenario")
        (banner, reason), (width, height) = self._banner(now), size
        banner.align("center", width)
        lines = textwrap.wrap(printable(reason), width, max_lines=_REASON_LINES)
        table = Table(box=None, padding=(0, 1), pad_edge=False)
        for name in _COLUMNS:
            table.add_column(name, justify="right" if name else "left", no_wrap=True)
        for role in ROLES:
            table.add_row(*self._row(role, now))
        below = Text("\n".join([*lines, *[""] * _REASON_LINES][:_REASON_LINES]))
        parts: list[Any] = [banner, self._keys(now, answer), below, table]
        if self._scenario and (room := height - _REASON_LINES - _OTHER_LINES) > 0:
            legend = Text(_LEGEND, "dim")
            parts.append(beside := Table.grid(padding=(0, 2)))
            beside.add_row(self._plan(self._scenario, now, max(width - 24, 1), room), legend)
        return Group(*parts)
