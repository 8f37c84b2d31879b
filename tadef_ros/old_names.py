"""Keeps the names of earlier releases working, with a `DeprecationWarning`."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

PACKAGE = "tadef_ros."

# `module` has moved to a module. `module:name` is now another name there, or a `module:name`.
# `module:Class.attribute` is now another attribute, or a `module:name` that takes the instance.
RENAMED = {
    "analysis.candidates:advice_to_copy": "retired.analysis:advice_to_copy",
    "analysis.candidates:call_to_copy": "retired.analysis:call_to_copy",
    "analysis.doubts.review:Review.option": "retired.doubts:option",
    "analysis.doubts.review:Review.unless_later": "retired.doubts:unless_later",
    "analysis.recorded:decode": "retired.analysis:decode",
    "analysis.repair.timeline:Timeline.ranges_across": "retired.doubts:ranges_across",
    "analysis.repair.vehicle_track:VehicleTrack.smoothed": "retired.smoothing:smoothed_vehicle",
    "analysis.selection:find_odometry": "retired.analysis:find_odometry",
    "analysis.tabulated:TOO_FAST": "analysis.doubts.reading_doubts:TOO_FAST",
    "cores:forked": "retired.forks:forked",
    "fitting.search:LARGEST_RADIUS": "fitting.unscaled:LARGEST_RADIUS",
    "fitting.search:LEAST_FRESHNESS": "fitting.unscaled:LEAST_FRESHNESS",
    "fitting.search:PRELUDE": "retired.constants:PRELUDE",
    "flight.airspace": "flight.safety.checks",
    "flight.bridge.handover": "flight.safety.handover",
    "flight.bridge.setpoint:LEASH": "VELOCITY_LEAD",
    "flight.bridge.setpoint:SetpointMaker.rein_in": "wait_for",
    "flight.bridge.vehicle:BridgedVehicle.feed_forward": "retired.bridge:feed_forward",
    "flight.bridge.vehicle:BridgedVehicle.own_demand": "retired.bridge:own_demand",
    "flight.bridge.vehicle:BridgedVehicle.setpoint": "retired.bridge:setpoint",
    "flight.bridge.vehicle:BridgedVehicle.take_odometry": "retired.bridge:take_odometry",
    "flight.diagnosis.clock_offsets:ClockOffsets.describe": "retired.doubts:describe",
    "flight.plan:MOVING": "flight.safety.phases:MOVING",
    "flight.plan:Phase": "flight.safety.phases:Phase",
    "flight.plan:WALKING_PACE": "flight.safety.limits:WALKING_PACE",
    "flight.preflight.check:START_PATIENCE_NS": "flight.preflight.trial:START_PATIENCE_NS",
    "flight.referee.clock_offsets": "flight.diagnosis.clock_offsets",
    "flight.referee.following_monitor": "flight.diagnosis.following_monitor",
    "flight.referee.safety_monitor:BACKSTOP": "RELAYED_SILENCE",
    "flight.referee.sluggish": "retired.sluggish",
    "flight.referee.sluggish:ALLOWANCE_SHARE": "flight.diagnosis.sluggish:ALLOWANCE_SHARE",
    "flight.referee.sluggish:LEASH_SHARE": "flight.diagnosis.sluggish:LEAD_SHARE",
    "flight.referee.sluggish:LEAST_BEHIND": "flight.diagnosis.sluggish:LEAST_BEHIND",
    "flight.referee.sluggish:MODEL_ERROR": "flight.diagnosis.sluggish:MODEL_ERROR",
    "flight.referee.sluggish:SLUGGISH_AUTOPILOTS": "flight.diagnosis.sluggish:SLUGGISH_AUTOPILOTS",
    "flight.referee.sluggish:STEP": "flight.diagnosis.sluggish:STEP",
    "flight.referee.sluggish:SluggishVehicle": "LeashedVehicle",
    "flight.stacks.crazyflie_hand_back": "flight.safety.hand_back",
    "flight.stacks.crazyflie_hand_back:CrazyflieLink": "Outbox",
    "flight.stacks.offboard": "retired.offboard",
    "guidance.dependencies": "scenario.dependencies",
    "guidance.dependencies:is_own_module": "guidance.own_code:is_own_module",
    "launcher.engagement:ESSENTIAL": "launcher.ending:ESSENTIAL",
    "launcher.engagement:describe_exit": "launcher.ending:describe_exit",
    "launcher.processes:is_vital": "launcher.ending:is_vital",
    "launcher.supervised:end_with_parent": "cores:die_with_parent",
    "launcher.tether": "launcher.supervised",
    "launcher.tether:TETHER": "SUPERVISED",
    "nodes.base": "nodes.runtime.base",
    "nodes.bridge:LAST_ZEROS": "flight.safety.limits:LAST_STOPS",
    "nodes.bridge:STATIC": "nodes.runtime.publishers:STATIC",
    "nodes.clock": "nodes.runtime.clock",
    "nodes.diagnostics": "nodes.runtime.diagnostics",
    "nodes.diagnostics:DiagnosticsOutlet": "DiagnosticsPublisher",
    "nodes.entry": "nodes.runtime.entry",
    "nodes.gain_parameters": "nodes.parameters.gains",
    "nodes.inbox": "nodes.runtime.inbox",
    "nodes.inlet": "nodes.runtime.fast_subscription",
    "nodes.ledger": "nodes.runtime.recording_progress",
    "nodes.ledger:Ledger": "RecordingProgress",
    "nodes.options": "nodes.parameters.options",
    "nodes.params_file": "nodes.parameters.params_file",
    "nodes.precedence": "nodes.parameters.precedence",
    "nodes.referee:STEADY": "flight.safety.limits:STEADY",
    "nodes.setpoints.crazyflie:FullStateOutput.hold": "retired.outputs:hold",
    "nodes.setpoints.crazyflie:LAST_SETPOINT": "retired.constants:LAST_SETPOINT",
    "nodes.setpoints.crazyflie:PATIENCE": "flight.safety.hand_back:PATIENCE",
    "nodes.setpoints.crazyflie:PERIOD": "retired.outputs:PERIOD",
    "nodes.setpoints.output:Output.finish": "retired.outputs:finish",
    "nodes.setpoints.output:Output.hand_back": "retired.outputs:hand_back",
    "nodes.setpoints.output:Output.is_handing_back": "retired.outputs:is_handing_back",
    "nodes.setpoints.velocity:MAVLINK_SINK": "nodes.inputs.wiring:MAVLINK_SINK",
    "nodes.spinning": "nodes.runtime.spinning",
    "nodes.status": "nodes.runtime.status",
    "nodes.status:StatusOutlet": "StatusPublisher",
    "nodes.transport": "nodes.runtime.transport",
    "nodes.wire": "nodes.runtime.publishers",
    "nodes.wire:AgentsOutlet": "AgentsPublisher",
    "nodes.wire:AgentsOutlet.outlets": "publishers",
    "nodes.wire:ClockOutlet": "ClockPublisher",
    "nodes.wire:Outlet": "MessagePublisher",
    "nodes.wire:StateOutlet": "StatePublisher",
    "recording": "results",
    "recording.analysis": "analysis.analyze",
    "recording.analysis:OWN_STATES": "retired.constants:OWN_STATES",
    "recording.bag": "bags.bag",
    "recording.bag_writer": "bags.writer",
    "recording.candidates": "analysis.candidates",
    "recording.contents": "bags.contents",
    "recording.folder": "results.folder",
    "recording.in_process": "results.in_process",
    "recording.layout": "bags.layout",
    "recording.libraries": "bags.libraries",
    "recording.odometry": "analysis.odometry",
    "recording.own_topics": "analysis.own_topics",
    "recording.recorded": "analysis.recorded",
    "recording.replay": "analysis.replay",
    "recording.result": "results.result",
    "recording.salvage": "bags.salvage",
    "recording.selection": "analysis.selection",
    "recording.selection:ODOMETRY": "sources.readers:ODOMETRY",
    "recording.series": "analysis.series",
    "recording.storage": "bags.storage",
    "recording.tracks": "analysis.repair",
    "recording.tracks.choice": "analysis.repair.choice",
    "recording.tracks.doubts": "analysis.doubts.checks",
    "recording.tracks.flaw_doubts": "analysis.doubts.defect_doubts",
    "recording.tracks.flaw_doubts:LONG_GAP": "retired.constants:LONG_GAP",
    "recording.tracks.flaw_doubts:NEAR_VERDICT": "retired.constants:NEAR_VERDICT",
    "recording.tracks.flaw_doubts:SLACK": "retired.constants:SLACK",
    "recording.tracks.flaw_doubts:bridged_gaps": "analysis.doubts.uncertainty_doubts:bridged_gaps",
    "recording.tracks.flaw_doubts:flaw_doubts": "defect_doubts",
    "recording.tracks.flaws": "analysis.repair.defects",
    "recording.tracks.flaws:Flaw": "Defect",
    "recording.tracks.flaws:Kind": "DefectKind",
    "recording.tracks.flaws:flaws_of": "defects_of",
    "recording.tracks.flown": "analysis.repair.vehicle_track",
    "recording.tracks.flown:Flown": "VehicleTrack",
    "recording.tracks.mending": "analysis.repair.mending",
    "recording.tracks.noise": "analysis.repair.noise",
    "recording.tracks.place_doubts": "analysis.doubts.place_doubts",
    "recording.tracks.place_doubts:SCATTER": "retired.doubts:SCATTER",
    "recording.tracks.place_doubts:scatter": "retired.doubts:scatter",
    "recording.tracks.published": "analysis.repair.published",
    "recording.tracks.reading": "analysis.decoding",
    "recording.tracks.reading:Heard": "DecodedTracks",
    "recording.tracks.retiming": "analysis.repair.retiming",
    "recording.tracks.review": "analysis.doubts.review",
    "recording.tracks.smoothing": "retired.smoothing",
    "recording.tracks.stretches": "analysis.repair.stretches",
    "recording.tracks.stretches:LEAST_PRECISION": "retired.constants:LEAST_PRECISION",
    "recording.tracks.stretches:PRECISION": "retired.constants:PRECISION",
    "recording.tracks.time_doubts": "analysis.doubts.time_doubts",
    "recording.tracks.timeline": "analysis.repair.timeline",
    "recording.tracks.track": "analysis.repair.track",
    "recording.tracks.track:Log": "RepairLog",
    "recording.tracks.twist_doubts": "analysis.doubts.twist_doubts",
    "recording.trajectory": "results.trajectory",
    "recording.typestore": "bags.typestore",
    "report.ahead": "report.runs.background",
    "report.animation": "report.runs.animation",
    "report.canvas:LEAST_PANEL": "retired.constants:LEAST_PANEL",
    "report.cores": "cores",
    "report.files": "results.folder",
    "report.legibility:GAP": "retired.legibility:GAP",
    "report.legibility:LEAST_PANEL": "retired.legibility:LEAST_PANEL",
    "report.legibility:LEAST_SHARE": "retired.legibility:LEAST_SHARE",
    "report.legibility:SMALL": "retired.legibility:SMALL",
    "report.replay_figure": "report.runs.replay_figure",
    "report.reports:report_comparison": "report.runs.report:report_comparison",
    "report.reports:report_run": "report.runs.report:report_run",
    "report.reports:report_study": "report.studies.report:report_study",
    "report.reports:tabulate_reproduction": "report.reproduction_tables:tabulate_reproduction",
    "report.run_figures": "report.runs.figures",
    "report.run_report": "report.runs.report",
    "report.shading": "report.runs.shading",
    "report.studies.cases:plot_comparison": "retired.reports:plot_comparison",
    "report.study_comparison": "report.studies.cases",
    "report.study_comparison:LABEL_WIDTH": "retired.constants:LABEL_WIDTH",
    "report.study_comparison:LEAST_MAP": "retired.constants:LEAST_MAP",
    "report.study_comparison:MOST_WRITTEN": "report.studies.maps:MOST_WRITTEN",
    "report.study_figures": "report.studies.figures",
    "report.study_ground": "report.studies.plan_view",
    "report.study_report": "report.studies.report",
    "report.study_series": "report.studies.series",
    "report.study_wording": "studies.wording",
    "report.style:WIDTH": "report.canvas:WIDTH",
    "report.style:panels": "report.canvas:panels",
    "report.style:save_figures": "retired.reports:save_figures",
    "report.wording": "results.wording",
    "results.provenance:stored_laws": "results.law_copy:stored_laws",
    "results.wording:comparison_summary": "retired.reports:comparison_summary",
    "simulation.loop:Flown": "RunTotals",
    "simulation.loop:take_step": "retired.engine:take_step",
    "sources.following:Response.insisting": "without_yielding",
    "sources.freezes:frozen_for": "retired.bridge:frozen_for",
    "studies.chunks:why_not_compiled": "retired.engine:why_not_compiled",
    "studies.engine.compiler:compile_for": "retired.engine:compile_for",
    "studies.engine.kernels:side_by_side": "retired.engine:side_by_side",
    "studies.engine:MOST_OUTAGES_IN_LANES": "studies.engine.compiler:MOST_OUTAGES_IN_LANES",
    "studies.engine:compile_for": "retired.engine:compile_for",
    "studies.engine:fly_compiled": "studies.engine.compiler:fly_compiled",
    "studies.jit": "studies.engine.jit",
    "studies.kernels": "studies.engine.kernels",
    "studies.lanes": "studies.engine.lanes",
    "studies.masked": "studies.engine.masked",
    "studies.processes:CAN_FORK": "cores:CAN_FORK",
    "studies.processes:die_with_parent": "cores:die_with_parent",
    "studies.rows": "retired.rows",
    "studies.runner:why_not_compiled": "retired.engine:why_not_compiled",
    "studies.study:MAX_RUNS": "studies.study_file:MAX_RUNS",
    "studies.study:MAX_VARIED": "studies.study_file:MAX_VARIED",
    "studies.summary:wilson_interval": "studies.rates:wilson_interval",
    "studies.verification:FIGURES": "retired.verification:FIGURES",
    "tables.formats:READERS": "retired.analysis:READERS",
    "tables.formats:euroc": "layout_of",
    "tables.formats:motive": "layout_of",
    "tables.formats:ours": "layout_of",
    "tables.formats:plain": "layout_of",
    "tables.formats:tum": "layout_of",
    "tables.formats:vicon": "layout_of",
    "tables.table:PositionTable.read": "retired.analysis:read_positions",
    "tables.table:Positions": "retired.analysis:Positions",
    "tables.text:seconds_on_a_clock": "tables.times:seconds_on_a_clock",
    "vehicles": "flight",
    "vehicles.clock": "flight.clock",
    "vehicles.crazyswarm": "flight.stacks.crazyswarm",
    "vehicles.experiment": "flight.referee.experiment",
    "vehicles.experiment:DECISIVE": "retired.constants:DECISIVE",
    "vehicles.experiment:Experiment.watch": "monitor",
    "vehicles.feed": "flight.bridge.pose_monitor",
    "vehicles.feed:Feed": "PoseMonitor",
    "vehicles.follower": "flight.bridge.velocity_controller",
    "vehicles.follower:Follower": "VelocityController",
    "vehicles.foresight": "flight.preflight.check",
    "vehicles.foresight:Foresight": "PreflightReport",
    "vehicles.foresight:foresee": "preflight_check",
    "vehicles.frames": "sources.frames",
    "vehicles.gazebo": "flight.stacks.gazebo",
    "vehicles.handover": "flight.safety.handover",
    "vehicles.lag": "flight.bridge.lag_estimate",
    "vehicles.loops": "flight.preflight.vehicle_models",
    "vehicles.message_types": "flight.stacks.message_types",
    "vehicles.multirotor": "flight.preflight.multirotor",
    "vehicles.offboard": "retired.offboard",
    "vehicles.offsets": "flight.diagnosis.clock_offsets",
    "vehicles.offsets:Offsets": "ClockOffsets",
    "vehicles.plan": "flight.plan",
    "vehicles.presets": "flight.stacks.presets",
    "vehicles.rehearsal": "flight.preflight.dry_run",
    "vehicles.rehearsal:Rehearsal": "DryRun",
    "vehicles.scatter": "sources.scatter",
    "vehicles.setpoint": "flight.bridge.setpoint",
    "vehicles.stamps": "flight.bridge.stamps",
    "vehicles.track": "flight.bridge.pose_history",
    "vehicles.track:FROZEN": "retired.constants:FROZEN",
    "vehicles.track:Track": "PoseHistory",
    "vehicles.twist_check": "sources.twists",
    "vehicles.vehicle": "flight.bridge.vehicle",
    "vehicles.velocity": "flight.bridge.velocity_estimate",
    "vehicles.virtual": "flight.bridge.virtual",
    "vehicles.watch": "flight.referee.safety_monitor",
    "vehicles.watch:NOT_READY": "retired.constants:NOT_READY",
    "vehicles.watch:Report": "VehicleReport",
    "vehicles.watch:Watch": "SafetyMonitor",
}
_CONCERNED = {PACKAGE + old.partition(":")[0] for old in RENAMED}


def _warn(old: str, new: str) -> None:
    warnings.warn(f"{old} is now {new}", DeprecationWarning, stacklevel=3)


def _old_name(module: ModuleType, names: dict[str, str], name: str) -> Any:
    if name not in names:
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")
    place, _, new = names[name].rpartition(":")
    home = import_module(PACKAGE + place) if place else module
    _warn(name, f"{home.__name__}.{new}")
    return getattr(home, new)


def _old_attribute(old: str, new: str, instance: object) -> Any:
    _warn(old, new)
    place, _, name = new.rpartition(":")
    if place:
        return getattr(import_module(PACKAGE + place), name).__get__(instance)
    return getattr(instance, new)


def _add_old_names(module: ModuleType, old_module: str) -> None:
    prefix = f"{old_module.removeprefix(PACKAGE)}:"
    names = {old.removeprefix(prefix): RENAMED[old] for old in RENAMED if old.startswith(prefix)}
    if names:  # a module that has moved twice has old names from each place
        known = vars(module).setdefault("_old_names", {})
        known.update(names)
        vars(module)["__getattr__"] = partial(_old_name, module, known)
    for old, new in names.items():
        owner, _, attribute = old.rpartition(".")
        if owner:
            kind = getattr(module, names.get(owner, owner))
            setattr(kind, attribute, property(partial(_old_attribute, old, new)))


class _MovedModuleLoader(SourceFileLoader):
    """Gives the very module, so that setting a constant through its old name still has effect."""

    def exec_module(self, module: ModuleType) -> None:
        new = PACKAGE + RENAMED[self.name.removeprefix(PACKAGE)]
        if not any(other.startswith(f"{self.name}.") for other in _CONCERNED):
            _warn(self.name, new)
            sys.modules[self.name] = import_module(new)
            _add_old_names(sys.modules[self.name], self.name)


class _UnmovedModuleLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_old_names(module, self.name)


class OldNameFinder:
    """The entry of `sys.meta_path` that answers for the modules in `RENAMED`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Return how to load a module that moved, or that has a renamed member."""
        if name not in _CONCERNED:
            return None
        if name.removeprefix(PACKAGE) in RENAMED:
            return ModuleSpec(name, _MovedModuleLoader(name, __file__), is_package=True)
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _UnmovedModuleLoader(name, spec.origin)
        return spec
