"""Before and after a ROS run: check everything and claim a folder; then gather the results."""

import importlib.util
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from tadef_ros import topics
from tadef_ros.analysis.analyze import conclude
from tadef_ros.errors import INTERRUPTED, InputError, TadefError, suggest
from tadef_ros.faults import FaultKind
from tadef_ros.flight.plan import plan_problems
from tadef_ros.flight.preflight import multirotor
from tadef_ros.flight.preflight.check import preflight_check
from tadef_ros.flight.preflight.fleet import MODEL_OF_PLANT
from tadef_ros.flight.stacks.message_types import ODOMETRY_TYPES, STATIC_TRANSFORMS, is_installed
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher.isolation import reserve_namespace
from tadef_ros.launcher.roster import (
    KINEMATIC,
    PLANTS,
    NodeSpec,
    Request,
    engagement_nodes,
    interfaces_of,
    status_topics,
    vehicle_topics,
)
from tadef_ros.launcher.settings import Settings, apply_params_file
from tadef_ros.nodes.parameters.options import RecorderOptions
from tadef_ros.nodes.runtime.entry import FLIGHT_NODES
from tadef_ros.nodes.runtime.transport import steady_transport
from tadef_ros.results import folder as results
from tadef_ros.results.law_copy import LawCopy, opened_by, try_laws
from tadef_ros.results.provenance import Provenance, keep_provenance, provenance_of
from tadef_ros.results.result import Run
from tadef_ros.scenario.advice import margin_warnings, warnings_before
from tadef_ros.scenario.loading import (
    default_scenario,
    law_folder_of,
    on_top_of,
    with_changes,
    with_law_folders,
)
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_law
from tadef_ros.scenario.unused_keys import no_effect

PATIENCE_WITH_USER = 600.0  # s


@dataclass(frozen=True)
class Engagement:
    """A run that is ready to start."""

    scenario: Scenario
    folder: Path
    namespace: str
    nodes: list[NodeSpec]
    notes: list[str]
    lock: ExitStack
    forecasts: Sequence[str] = ()  # those of the `notes` that a model's flight gave

    def notes_on(self, run: Run) -> list[str]:
        """Return the warnings for a run's report. The run itself decides what was only foreseen."""
        if run.result.on_margin and not run.result.reason:
            return [note for note in self.notes if note not in self.forecasts]
        return [*self.notes, *margin_warnings(self.scenario)]

    @property
    def environment(self) -> dict[str, str]:
        """The variables to add for every process that it starts."""
        is_flight = any(node.executable in FLIGHT_NODES for node in self.nodes)
        return steady_transport(os.environ) if is_flight else {}

    @property
    def recorder_patience(self) -> float:
        """Seconds that the recorder gets, after the end, to write the longest possible run."""
        return 15.0 + 5e-4 * self.scenario.time_limit * self.scenario.rate_hz

    def gather(self, failure: str = "") -> Run:
        """Return the run, once all nodes have ended; `failure` names an essential one that died."""
        self.lock.close()
        if not (self.folder / results.RESULT).is_file():
            run = conclude(self.folder, self.scenario, failure or INTERRUPTED)
            results.save_tables(run, self.folder)
        run = results.load_run(self.folder)
        if failure and run.result.fault == FaultKind.INTERRUPTED.word:
            # The others were only told to stop, and not why.
            run = replace(run, result=run.result.stopped_by(failure))
            results.save_result(run.result, self.folder)
        return run


def _check_plant(request: Request, scenario: Scenario) -> None:
    if request.plant not in PLANTS:
        raise InputError(
            f"plant: unknown value '{request.plant}'; {suggest(request.plant, PLANTS)}"
        )
    if request.preset and request.plant != "rotorpy":
        raise InputError("preset: only the rotorpy plant takes one")
    if request.plant == KINEMATIC:
        return
    if request.mode or request.speed:
        raise InputError("mode and speed are for the kinematic plant alone")
    if problems := list(plan_problems(scenario)):
        raise InputError(f"{request.scenario}: cannot be flown: {'; '.join(problems)}")
    if request.plant == "rotorpy" and not importlib.util.find_spec("rotorpy"):
        raise TadefError(multirotor.MISSING)


def unused_on_plant(scenario: Scenario, plant: str) -> Iterator[str]:
    """Warn of each key that is set, and that this plant does not model."""
    if scenario.flight.wind and plant != "rotorpy":
        yield no_effect("flight.wind", "only the plant rotorpy has a wind")
    if plant == KINEMATIC:
        return
    has_errors = any(vars(scenario.sensing).values())
    if has_errors and plant != "rotorpy":
        yield no_effect("sensing", "these vehicles have a tracker of their own")
    for role, name in product(ROLES, ("lag", "sensing")):
        if getattr(scenario.agent(role), name):
            yield no_effect(f"{role}.{name}", "only the kinematic plant models it")
    noises = scenario.sensing.position_noise, scenario.sensing.velocity_noise, scenario.flight.wind
    is_random = (plant == "rotorpy" and any(noises)) or scenario.link.loss or scenario.users_laws()
    if scenario.seed and not is_random:
        yield no_effect("seed", "nothing is random; on rotorpy, set sensing or flight.wind")


def with_files(
    nodes: list[NodeSpec],
    scenario_file: Path,
    law_folder: Path,
    laws: Mapping[str, str] | None = None,
) -> list[NodeSpec]:
    """Point every node at the resolved scenario, and each of the `laws` at its own folder."""
    folders = {
        role: str(getattr((laws or {}).get(role), "folder", None) or law_folder.resolve())
        for role in ROLES
    }
    return [
        node.given(
            scenario=str(scenario_file.resolve()),
            law_folder=folders.get(node.executable),
        )
        for node in nodes
    ]


def _recorder(nodes: list[NodeSpec], scenario: Scenario, folder: Path, outside: str) -> NodeSpec:
    recorder = next(node for node in nodes if node.executable == "recorder")
    slowest_step = 1.0 / (scenario.rate_hz * (nodes[0].parameters.get("speed") or 1.0))
    waits = nodes[0].parameters.get("command_timeout", 0.0)
    silence = RecorderOptions.checked(recorder.parameters, "recorder").silence_timeout
    if outside and is_installed(ODOMETRY_TYPES["tf"]):  # which may say where their frames lie
        outside += f" {STATIC_TRANSFORMS}:{ODOMETRY_TYPES['tf']}"
    statuses = " ".join(status_topics(nodes, scenario.real_roles()))
    extra = f"{outside} {statuses} {recorder.parameters.get('extra_topics', '')}"
    return recorder.given(
        out=str(folder.resolve()),
        claimed=True,
        silence_timeout=silence + slowest_step + waits,
        extra_topics=" ".join(extra.split()) or None,
    )


def _load_over_plant_defaults(request: Request) -> Scenario:
    simulated = request.is_self_contained and request.plant != KINEMATIC
    defaults = {"flight.clock": "simulated" if simulated else "wall"} | request.plant_defaults
    return on_top_of(with_changes(default_scenario(), defaults), request.scenario)


def _leaving_to_user(nodes: list[NodeSpec], roles: list[str]) -> list[NodeSpec]:
    """Leave out these roles' nodes, and give the user time to start their own."""
    if not roles:
        return nodes
    first, *others = (node for node in nodes if node.executable not in roles)
    patience = first.parameters.get("startup_timeout", PATIENCE_WITH_USER)
    return [first.given(startup_timeout=patience), *others]


def settings_of(request: Request) -> Settings:
    """Return the nodes and the scenario, with the params files and the changes applied."""
    nodes, loaded = engagement_nodes(request), _load_over_plant_defaults(request)
    settings = apply_params_file(
        request.params_file, nodes, loaded, f"/{request.namespace.strip('/')}"
    )
    source = f"{request.scenario} with its settings"
    return settings._replace(scenario=with_changes(settings.scenario, request.changes, source))


def likely_models(plant: str, nodes: list[NodeSpec]) -> list[str]:
    """Return the models of what may fly. Behind MAVROS it may be either autopilot."""
    stacks = {one.stack_and_namespace(role)[0] for role, one in interfaces_of(nodes).items()}
    models = ["arducopter"] if stacks & {"ardupilot", "mavros"} else []
    return models if stacks == {"ardupilot"} else [*models, MODEL_OF_PLANT.get(plant, "lag")]


def _keep_laws(folder: Path, scenario: Scenario, law_folder: Path) -> list[str]:
    """Store the user's laws. No node is watched, so a first step here shows what they read."""
    keep_provenance(folder, [scenario], law_folder)
    if not scenario.users_laws():
        return []
    copy = LawCopy(folder, [scenario], law_folder)
    try_laws(scenario, law_folder, whole=False)
    copy.add(opened_by(scenario))
    return copy.prove(whole=False)


def prepare_engagement(request: Request, domain: str) -> Engagement:
    """Refuse bad input while nothing is running or written yet; then claim the folder."""
    asked = f"/{request.namespace.strip('/')}"
    nodes, scenario, notes = settings_of(request)
    scenario = with_law_folders(scenario, request.scenario)
    law_folder = law_folder_of(request.scenario, scenario)
    _check_plant(request, scenario)
    notes += unused_on_plant(scenario, request.plant)
    external = scenario.external_roles()
    for role in (role for role in ROLES if role not in external):
        guarded_law(scenario, role, law_folder)
    nodes = _leaving_to_user(nodes, external)
    outside = vehicle_topics(nodes, scenario.real_roles())
    forecasts = []
    if request.plant != KINEMATIC and external:
        notes.append("with an external law, the flight cannot be checked beforehand")
    elif request.plant != KINEMATIC:
        models = [request.vehicle] if request.vehicle else likely_models(request.plant, nodes)
        flown = [preflight_check(scenario, law_folder, vehicle=one, flights=1) for one in models]
        forecasts = [*dict.fromkeys(problem for report in flown for problem in report.problems)]
        notes += forecasts

    # Outside vehicles stay where they are, so an engagement that flies them cannot move.
    may_move = asked == "/" and request.is_self_contained and not external
    namespace, lock = reserve_namespace(domain, asked, may_move=may_move)
    if namespace != asked:
        notes.append(f"another engagement is running here, so this one is in {namespace}")
    try:
        folder = results.claim(request.out, request.scenario, scenario)
        notes += _keep_laws(folder, scenario, law_folder)
        replace(provenance_of(folder) or Provenance(), flown_on=request.vehicles).save(folder)
    except TadefError:
        lock.close()
        raise
    notes += [
        f"the {role}'s law is external, so the run waits for your node to publish "
        f"{namespace.rstrip('/')}/{topics.COMMAND.format(role)} on ROS domain {domain}"
        for role in external
    ]
    recorder = _recorder(nodes, scenario, folder, outside)
    nodes = [recorder if node.executable == "recorder" else node for node in nodes]
    if ODOMETRY_TYPES["tf"] in outside:  # the viewer's frames could be taken for the vehicles'
        nodes = [n.given(transforms=False) if n.executable == "viewer" else n for n in nodes]
    nodes = with_files(nodes, folder / results.SCENARIO, law_folder, scenario.users_laws())
    return Engagement(
        scenario, folder, namespace, nodes, notes + warnings_before(scenario), lock, forecasts
    )
