"""Coordinate systems: those that files state in codes or in words, and the way to WGS 84."""

from __future__ import annotations

import math
import re
from functools import cache, lru_cache

import pyproj
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion

from ..model.errors import InputError, name_some
from ..model.geo import LatLon
from .tables.cells import fold, words

# Grids are often used a zone or so beyond their stated area.
_MARGIN_DEG = 8.0
_MODERN = re.compile(r"WGS 84|ETRS89")
_CODE = re.compile(r"(?i)(?:EPSG|SRID)(?:[ _-]?code)?[:=_\s]*(\d{4,5})|\bcrs[:\s]+(\d{4,5})$", re.M)
_ZONE = re.compile(
    r"(?m)(?:utm(?:[\W_]*(?:zone|fuseau|n[our]\w*))*|\bzone(?= \d\d?[ns]\b)"
    r"|^\W*(?:grid.?)?zone(?:.?n[our]\w*)?(?=\W*[\d.]+ ?\w?$))"
    r"[\W_]*(\d\d?)(?!\d|\.\d*[1-9])([cdf-x](?![a-z])| ?north| ?south)?"
)
# In German and Dutch, a Datum is a date.
_DATE = r"\d+[-./ ]|\d{5,}$|\w+[dt]ag|mittw|jan|feb|ma[air]|apr|mei|ju[nl]|aug|sep|o[ck]t|nov|de"
_STATEMENT = re.compile(
    r"(?m)^\W*(?:(?:geodetic|horizontal|map) ?)?(?:datum|crs|projection|bezugssystem|utm.?zone"
    rf"|[ck]oord\w* ?(?:reference )?system) ?[:=\t][:=\t ]*(?!{_DATE}|lat|msl|n/?a$|geogr)(\w.*)"
)
_ALIASES = {"osgb": 4277, "osgb1936": 4277, "european1950": 4230, "european50": 4230}
_ALIASES |= {"worldgeodeticsystem": 4326, "northamerican1927": 4267, "northamerican1983": 4269}
_ALIASES |= {"ed1950": 4230, "potsdam": 4314, "nad1927": 4267, "wgs1984": 4326, "euref89": 4258}


class CoordinateSystem:
    """Anything that PROJ knows. x is always the easting or longitude."""

    def __init__(self, name: str) -> None:
        try:
            self.crs = crs = pyproj.CRS.from_user_input(name.strip())
        except pyproj.exceptions.ProjError:
            hint = "--crs takes a code such as EPSG:32632"
            raise InputError(f"unknown coordinate system {name!r:.80}: {hint}") from None
        if not (crs.geodetic_crs and crs.ellipsoid and (crs.is_projected or crs.is_geographic)):
            raise InputError(f"{name:.80} is not a map's coordinate system")
        self.projected: bool = crs.is_projected
        self.name = crs.name if "[" in name else f"{name} ({crs.name})".removesuffix(" (unknown)")
        self.datum: str = "WGS 84" if _MODERN.match(own := crs.geodetic_crs.name) else own
        """ETRS89 is within a metre of WGS 84, and counts as the same."""
        self.geodetic: str = crs.geodetic_crs.to_wkt()
        self.shifted = abs(crs.ellipsoid.semi_major_metre - 6_378_137) > 0.5
        """Whether it is on an older ellipsoid, whose positions may be hundreds of metres off."""
        try:
            self._to_wgs84 = pyproj.Transformer.from_crs(
                crs, 4326, always_xy=True, allow_ballpark=not self.shifted
            )
        except pyproj.exceptions.ProjError:
            raise InputError(f"no shift from {self.name} to WGS 84 is known") from None

    def to_lat_lon(self, x: float, y: float) -> LatLon:
        lon, lat = self._to_wgs84.transform(x, y)
        west, south, east, north = getattr(self.crs.area_of_use, "bounds", (-180, -90, 180, 90))
        width = ((east - west) % 360 or 360) + 2 * _MARGIN_DEG
        within = math.isfinite(lon) and (lon - west + _MARGIN_DEG) % 360 <= width
        if not (within and south - _MARGIN_DEG <= lat <= north + _MARGIN_DEG):
            raise InputError(
                f"x {x:.10g}, y {y:.10g} lies outside the area of {self.name}: check the "
                "coordinate system, and that x and y are not swapped"
            )
        return lat, lon


System = CoordinateSystem | None
coordinate_system = lru_cache(maxsize=64)(CoordinateSystem)


@cache
def _datum_codes() -> dict[str, int]:
    known = pyproj.database.query_crs_info("EPSG", pyproj.enums.PJType.GEOGRAPHIC_2D_CRS)
    return _ALIASES | {"".join(words(re.sub(r" v\d$", "", c.name))): int(c.code) for c in known}


def datums_in(text: str, titles: bool = False) -> dict[str, CoordinateSystem]:
    """By their words. In titles, a name with no year may be only a place, such as Tokyo."""
    found = {}
    for line in text.splitlines():
        strict = titles and not ("datum" in words(line) or _STATEMENT.match(fold(line)))
        parts = [word for word in words(line) if word not in ("datum", "of")]
        for run in (parts[i : i + n] for i in range(len(parts)) for n in (1, 2, 3)):
            name = "".join(run)
            if len(name) > 3 and name in _datum_codes() and not (strict and name.isalpha()):
                found[" ".join(run)] = coordinate_system(f"EPSG:{_datum_codes()[name]}")
    return found


def codes_in(text: str) -> list[CoordinateSystem]:
    return [coordinate_system(f"EPSG:{''.join(code)}") for code in _CODE.findall(text)]


@lru_cache(maxsize=256)
def stated_system(own: str, titles: str, given: System, on_grid: bool) -> System:
    """From a position's own labels and cells, else from the titles, else the one given."""
    datums, grids = list[CoordinateSystem](), list[CoordinateSystem]()
    for text, loose in ((own, False), (titles, True)):
        codes, named = codes_in(text), [*datums_in(text, loose).values()]
        degrees = [] if on_grid else [code for code in codes if not code.projected] or codes
        datums, grids = datums or named + degrees, grids or [c for c in codes if c.projected]
        for value in [] if given else _STATEMENT.findall(_folded(text)):
            if not (codes or datums_in(value) or re.match(r"utm|\d\d? ?[a-z]?$", value)):
                raise InputError(f"the coordinate system {value!r:.60} is not known: give --crs")
    base = _only(grids, given, "name") or given if on_grid else given
    datum = _only(datums, base, "datum")
    if not on_grid:
        return coordinate_system(datum.geodetic) if datum and datum.projected else datum or given
    zones = _ZONE.findall(_folded(own)) or _ZONE.findall(_folded(titles))
    if not zones and (unread := re.search(r"(?im)^(?=.*utm).*zone.*: (?!n/?a$)\w.*", own)):
        raise InputError(f"{unread[0]!r:.60} is not a UTM zone, such as 32 or 32U")
    if zones and (system := _utm(zones, datum, base)):
        return system
    if datum and base and datum.datum != base.datum:
        raise InputError(f"the file is on {datum.datum}, but {base.name} is not: correct --crs")
    return base


def _folded(text: str) -> str:
    return "\n".join(map(fold, text.splitlines()))


def _only(systems: list[CoordinateSystem], given: System, key: str) -> System:
    found = {getattr(system, key): system for system in systems}
    if len(found) > 1 and getattr(given, key, None) not in found:
        raise InputError(f"the file names {name_some(found)}: choose one with --crs")
    return found.get(getattr(given, key, None)) or next(iter(found.values()), None)


def _utm(zones: list[tuple[str, str]], datum: System, base: System) -> System:
    """None if `base` has this zone already. A letter is a hemisphere or a band of latitude."""
    zone, letter = int(zones[0][0]), max(letter.strip() for _, letter in zones)
    # S is the south, but also the band from 32 to 40 degrees north.
    side = "" if letter in ("", "s") else "S" if letter == "south" or letter < "n" else "N"
    if len({int(number) for number, _ in zones}) > 1 or not 1 <= zone <= 60:
        raise InputError(f"UTM zone {name_some(dict(zones))} is not one zone from 1 to 60")
    if base and base.projected:
        own = "".join(re.findall(r"^\d+[NS]$", base.crs.utm_zone or ""))
        if not own and re.search(rf"zone {zone}(?!\d)", base.name):
            return None
        if not own or (zone - int(own[:-1]) + 1) % 60 > 2 or side not in ("", own[-1]):
            raise InputError(f"the file's zone {zone}{letter.upper()} does not fit {base.name}")
        if zone == int(own[:-1]) and (datum or base).datum == base.datum:
            return None
        side = own[-1]
    if not side:
        return None
    datum = datum or base or coordinate_system("EPSG:4326")
    name = f"{datum.datum} / UTM zone {zone}{side}"
    utm = ProjectedCRS(UTMConversion(str(zone), side), name, geodetic_crs=datum.geodetic)
    return coordinate_system(utm.to_wkt())
