"""Results in words, the same for the terminal and for a page."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from tadef_ros.guidance.state import ROLES
from tadef_ros.results.outcome import CLOSE_CALL, Result
from tadef_ros.simulation.referee import MARGIN_TOLERANCE, is_on_margin

ON_TIME = f"within {MARGIN_TOLERANCE} s of the margin that was asked for"
_UNCERTAIN = (("time", "time", "s"), ("miss_distance", "miss", "m"), ("margin", "margin", "s"))
_COMPARED = ("margin", "miss_distance", "control_effort.defender")
_SHOWN = {
    "margin": "the margin",
    "miss_distance": "the miss distance",
    "settling_time": "the settling time of {}",
    "control_effort": "the {}'s effort",
    "saturation_time": "the {}'s time in saturation",
}


def _html_table(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> str:
    lines = [("th", header)] * bool(header) + [("td", row) for row in rows]
    cells = (
        "".join(f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in row)
        for tag, row in lines
    )
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


class Summary(NamedTuple):
    """A verdict, the facts behind it, and any doubts of it."""

    verdict: str
    facts: list[tuple[str, str]]
    doubts: Sequence[str] = ()

    def _lines(self) -> list[tuple[str, str]]:
        return [*(("Doubt", doubt) for doubt in self.doubts), *self.facts]

    def __str__(self) -> str:
        lines = (f"  {name:<22}{value}" for name, value in self._lines())
        return "\n".join([self.verdict, *lines])

    def html(self) -> str:
        """Return it for a notebook."""
        return f"<p><b>{escape(self.verdict)}</b></p>{_html_table(self._lines())}"


class Table(NamedTuple):
    """Rows of text under a title, and notes on them."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        """Return it as Markdown, aligned so that it also reads in a terminal."""
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        rule = ["-" * width for width in widths]
        lines = (map(str.ljust, row, widths) for row in (self.header, rule, *self.rows))
        grid = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"{self.title}\n\n{grid}" + "".join(f"\n{note}\n" for note in self.notes)

    def html(self) -> str:
        """Return it for a notebook."""
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<p><b>{escape(self.title)}</b></p>{_html_table(self.rows, self.header)}{notes}"


def number(value: float, form: str = ",.2f", unit: str = "", missing: str = "-") -> str:
    """Format a number that may have no meaning."""
    return f"{value:{form}} {unit}".strip() if math.isfinite(value) else missing


def _measure(result: Result, key: str, form: str, unit: str = "", missing: str = "-") -> str:
    """Format a measure such as `control_effort.evader`, which may have been withheld."""
    measure, _, name = key.partition(".")
    value = getattr(result, measure)[name] if name else getattr(result, measure)
    return number(value, form, unit, "unknown" if key in result.withheld else missing)


def _by_role(result: Result, measure: str, form: str, unit: str) -> str:
    values = (f"{role} {_measure(result, f'{measure}.{role}', form)}" for role in ROLES)
    return f"{', '.join(values)} {unit}"


def _uncertainty(result: Result) -> list[tuple[str, str]]:
    deviations = [
        f"{words} {max(deviation, 0.001):,.3f} {unit}"
        for name, words, unit in _UNCERTAIN
        if math.isfinite(deviation := result.uncertainty.get(name, math.nan))
    ]
    return [("Uncertainty", f"{', '.join(deviations)} (one standard deviation)")] * bool(deviations)


def _withheld(reasons: Mapping[str, str]) -> list[str]:
    """Say why each measure that is shown is unknown."""
    measures: dict[str, list[str]] = {}
    for key, why in reasons.items():
        measure, _, name = key.partition(".")
        if measure in _SHOWN:
            measures.setdefault(why, []).append(_SHOWN[measure].format(name))
    return [
        f"{', '.join(names) if len(names) <= len(ROLES) else 'all that is unknown above'}: {why}"
        for why, names in measures.items()
    ]


def _abort(result: Result) -> str:
    if result.steps:
        when = f"at {result.time:.2f} s"
    else:
        when = "before any step was recorded" if result.partial else "before the engagement began"
    return f"Aborted {when}: {result.reason.rstrip('.') or 'no reason was given'}."


def timing(margin: float, asked: float, *, is_close_call: bool = False) -> str:
    """Say how the margin that was achieved compares with the one that was asked for."""
    words = "too early" if margin > asked else "too late"
    words = "on time" if is_on_margin(margin, asked) else words
    return f"{CLOSE_CALL if is_close_call else words}: {asked:g} s was asked for"


def _verdict(result: Result) -> str:
    if result.outcome == "aborted":
        return _abort(result)
    at = f"at {result.time:.2f} s"
    if result.outcome == "intercepted":
        if "margin" in result.withheld:
            return f"Intercepted {at}, with a margin that is unknown."
        if math.isnan(result.margin):
            return f"Intercepted {at}, while the pursuer was not closing on the evader."
        return (
            f"Intercepted {at}, {result.margin:.2f} s before the pursuer would arrive "
            f"({timing(result.margin, result.margin_asked, is_close_call=result.is_close_call)})."
        )
    return {
        "evader_captured": f"Evader captured {at}.",
        "timeout": f"Timeout {at}: nobody was caught.",
    }[result.outcome]


def _measures(result: Result) -> list[tuple[str, str]]:
    if result.outcome == "aborted":  # the closest approach so far is no miss distance
        return [("Result", "none, since the run ended before any capture")]
    settling = (
        f"{name} {_measure(result, f'settling_time.{name}', '.1f', 's', 'never')}"
        for name in result.settling_time
    )
    effort_form = ",.0f" if any(one > 100 for one in result.control_effort.values()) else ".2f"
    return [
        ("Miss distance", _measure(result, "miss_distance", ",.3f", "m")),
        ("Evader clearance", number(result.evader_clearance, ",.3f", "m")),
        ("Settling time", ", ".join(settling)),
        ("Control effort", _by_role(result, "control_effort", effort_form, "m^2/s^3")),
        ("Time in saturation", _by_role(result, "saturation_time", ".2f", "s")),
        ("Link availability", number(result.link_availability, ".1%", missing="unknown")),
        *_uncertainty(result),
        *(("Withheld", reason) for reason in _withheld(result.withheld)),
    ]


def _of_recording(
    verdict: str, facts: list[tuple[str, str]], doubts: Sequence[str], mended: Sequence[str]
) -> Summary:
    if doubts:
        verdict = f"In doubt: {verdict[0].lower()}{verdict[1:]}"
    return Summary(verdict, [*facts, *(("Repaired", mend) for mend in mended)], doubts)


def run_summary(result: Result) -> Summary:
    """Describe a run."""
    facts = _measures(result)
    if result.steps:
        facts.append(("Steps", f"{result.steps:,}"))
    if result.late_commands:
        facts.append(("Late commands", f"{result.late_commands:,} of {3 * result.steps:,}"))
    if result.reason and result.outcome != "aborted":
        facts.append(("Stopped early", result.reason))
    if result.partial:
        facts.append(("Partial", "the recording is incomplete"))
    facts += [("Read", line) for line in result.read_as]
    return _of_recording(_verdict(result), facts, result.doubts, result.mended)


def _compared(result: Result) -> list[str]:
    outcome = f"{result.outcome} (in doubt)" if result.doubts else result.outcome
    if result.outcome == "aborted":
        return [outcome, "-", "-", "-", "-"]
    return [
        outcome,
        number(result.time),
        _measure(result, "margin", ",.2f"),
        _measure(result, "miss_distance", ",.3f"),
        _measure(result, "control_effort.defender", ".3g"),
    ]


def _remarks(result: Result) -> list[str]:
    abort = [_abort(result)] if result.outcome == "aborted" else []
    compared = {key: why for key, why in result.withheld.items() if key in _COMPARED}
    withheld = (f"Withheld: {why}." for why in _withheld(compared))
    return [*abort, *(f"Doubt: {doubt}." for doubt in result.doubts), *withheld]


def comparison_table(results: Mapping[str, Result]) -> Table:
    """Set runs side by side."""
    header = ("Run", "Outcome", "Time, s", "Margin, s", "Miss, m", "Defender's effort, m^2/s^3")
    rows = [[name, *_compared(result)] for name, result in results.items()]
    notes = [f"{name}: {remark}" for name, result in results.items() for remark in _remarks(result)]
    return Table("Runs", header, rows, notes)


def study_summary(summary: Mapping[str, Any]) -> Summary:
    """Describe a study."""
    low, high = summary["win_rate_interval"]
    outcomes = (f"{count:,} {name}" for name, count in summary["outcomes"].items() if count)
    return Summary(
        f"Won {summary['wins']:,} of {summary['runs']:,} runs.",
        [
            ("Win rate", f"{summary['win_rate']:.2%} (95% interval {low:.2%} to {high:.2%})"),
            ("Won on time", f"{summary['on_margin_rate']:.2%} ({ON_TIME})"),
            ("Outcomes", ", ".join(outcomes)),
            ("Defender's effort", f"{summary['mean_defender_effort']:,.1f} m^2/s^3 on average"),
            ("Steps", f"{summary['steps']:,}"),
        ],
    )


def _difference(agent: Mapping[str, Any]) -> str:
    if not agent["differing_steps"]:
        return "identical"
    return (
        f"differs in {agent['differing_steps']:,} steps "
        f"from {agent['first_difference_time']:.2f} s; "
        f"most at {agent['max_difference_time']:.2f} s, by {agent['max_difference']:.4g} m/s^2 "
        f"(rms {agent['rms_difference']:.3g})"
    )


def replay_summary(summary: Mapping[str, Any]) -> Summary:
    """Describe a replay."""
    same = "are identical to" if summary["identical"] else "differ from"
    return _of_recording(
        f"Over {summary['steps']:,} steps, the commands {same} the recorded ones.",
        [(role.capitalize(), _difference(summary[role])) for role in ROLES],
        summary.get("doubts", ()),
        summary.get("mended", ()),
    )


def sweep_table(title: str, label: str, points: Iterable[Mapping[str, Any]]) -> Table:
    """List studies that differ in one key; `label` is the field that groups them."""
    rows = [
        [
            point["key"],
            f"{point['value']:g}",
            point[label],
            f"{100 * point['win_rate']:.1f}",
            f"{100 * point['on_margin_rate']:.1f}",
            f"{point['mean_defender_effort']:,.0f}",
        ]
        for point in points
    ]
    header = ("Key", "Value", label.capitalize(), "Wins, %", "On time, %", "Effort, m^2/s^3")
    return Table(title, header, rows)
