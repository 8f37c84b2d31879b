"""The names of the topics and services. All are relative, so a namespace moves them together."""

STATE = "{}/state"
JUDGED_STATE = "{}/judged_state"
COMMAND = "{}/command"
VEHICLE = "{}/vehicle"
TRACKING = "{}/tracking"
VEHICLE_FAULT = "{}/fault"
SHARED = "shared/evader_acceleration"
STATUS = "engagement/status"
FAULT = "engagement/fault"
SCENARIO = "engagement/scenario"
START = "engagement/start"
ABORT = "engagement/abort"
MARKERS = "engagement/markers"
PATH = "{}/path"
CLOCK = "clock"
DIAGNOSTICS = "diagnostics"
RECORDED = "recorder/progress"
PAUSE = "player/pause"

LATCHED = (SCENARIO, FAULT)  # sent once, or on a change

FIELD_FRAME = "field"
