"""Figures as a person reads them, in the units that the board is set to."""

from dataclasses import dataclass

from footfall_tools.client.device import Device


@dataclass(frozen=True)
class Units:
    distance_unit: str
    speed_unit: str
    metres: float

    def distance(self, distance_m: float) -> str:
        return f"{distance_m / self.metres:,.2f} {self.distance_unit}"

    def speed(self, speed_m_s: float) -> str:
        return f"{speed_m_s * 3600 / self.metres:.1f} {self.speed_unit}"


METRIC = Units("km", "km/h", 1000)
IMPERIAL = Units("mi", "mph", 1609.344)


def units_of(device: Device) -> Units:
    return IMPERIAL if device.setting("units") == "imperial" else METRIC
