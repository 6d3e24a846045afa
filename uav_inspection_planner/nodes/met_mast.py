"""The `met_mast` node: publishes an anemometer's wind, or replays a record."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import Vector3, Vector3Stamped

from ..formats.nmea import NmeaWindParser
from ..link.nmea_source import NmeaSource
from ..model.errors import InputError
from ..model.wind import Wind
from ..sim.faults import MastFaults
from ..sim.weather import SimulatedWind
from .common.parameter_kinds import Within
from .common.runtime import OwningNode, clocks_of, every_second, setting, steady_timer
from .common.wind_settings import wind_source_setting, wind_type_setting
from .messages.standard import header
from .simulating.clock import MAST, ProgressReporter, follow_faults, simulated


class MetMastNode(OwningNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("met_mast", **options)
        self._now, self._progress = clocks_of(self).wall, ProgressReporter(self, simulated(self))
        self._type = wind_type_setting(self)
        self._publisher = self.create_publisher(self._type, "met_mast/wind", 20)
        self._source = wind_source_setting(self)
        address = setting(self, "nmea", str, None, "a device, tcp://HOST:PORT or udp://HOST:PORT")
        baud = setting(self, "baud", Within(1, 4_000_000), 4800, "the serial port's speed")
        offset = setting(
            self,
            "bearing_offset_deg",
            Within(-360.0, 360.0),
            0.0,
            "true bearing of the sensor's zero",
        )
        if (address is None) == (self._source is None):
            raise InputError("the met mast needs one of nmea, wind_file or wind_speed_m_s")
        if self._source is None:
            self._sensor, self._parser = NmeaSource(address, baud), NmeaWindParser(offset)
            self.owned.callback(self._sensor.close)
            steady_timer(self, 0.2, self._listen)
        else:
            self._source.weather(0.0)  # A bad record fails now, not when the clock starts.
            self._weather: SimulatedWind | None = None
            self._faults = MastFaults()
            if simulated(self):
                follow_faults(self, {MAST: self._faults}.get)
            every_second(self, self._replay)

    def _listen(self) -> None:
        try:
            data = self._sensor.read()
        except OSError as error:
            self.get_logger().warning(f"no anemometer: {error}", throttle_duration_sec=30)
            return
        for reading in self._parser.feed(data):
            self._publish(Wind.from_bearing(reading.speed, reading.from_deg))
        if self._parser.rejected:
            counts = ", ".join(f"{n} {why}" for why, n in self._parser.rejected.items())
            if self.get_logger().warning(f"sentences dropped: {counts}", throttle_duration_sec=30):
                self._parser.rejected.clear()

    def _replay(self) -> None:
        if (now := self._now()) and self._source is not None:
            self._weather = self._weather or self._source.weather(now)
            reading = self._faults.reading(self._weather.at(now), now)
            if reading is not None and self._weather.recorded(now):
                self._publish(reading)
            self._progress.report(now)

    def _publish(self, wind: Wind) -> None:
        message, air = self._type(header=header(self._now())), Vector3(x=wind.east, y=wind.north)
        if isinstance(message, Vector3Stamped):
            message.vector = air
        else:
            message.twist.twist.linear = air
        self._publisher.publish(message)
