"""The model of a sluggish vehicle, as it was when a setpoint's lead was called its leash."""

from tadef_ros.flight.diagnosis import sluggish
from tadef_ros.sources.following import Response


class LeashedVehicle(sluggish.SluggishVehicle):
    """It differs only in the name of one argument."""

    def explains(self, stretch: Response, allowed: float, leash: float) -> bool:
        """Tell whether the vehicle did what the model did."""
        return super().explains(stretch, allowed, leash)
