"""What a layout's columns hold, by their usual names in five languages."""

from __future__ import annotations

import re
from functools import lru_cache

from ...model.errors import InputError
from ..crs import datums_in
from ..findings import ReadingNotes
from ..tables import Column
from ..tables.cells import words
from ..units import LENGTH_UNITS

_TURBINE = (
    r"(?:[wv]ind)?(?:turbine?n?|wtg?|w[ek]a|(?:energie|kraft)?anlagen?|moe?ll?en?|eolienne|t)"
)
_NUMBER = r"(?:id|identifier|identifiant|no|nr|num|number|nummer|numero|n|code|kennung|ref)"
_NAME = r"(?:name|navn|naam|nom|label|bezeichnung|betegnelse|designation|title|tag)"
_HEIGHT = r"(?:heig?h?t?|ht|h|hoe?he|hoe?jde|hoogte|hauteur|elevation)"
_HUB = r"(?:hub|naben?|nav|as(?=h)|naaf|moyeu|nacelle)"
_DIAMETER = r"(?:diameter|diametre|diame?t?|dia|(?<=rotor)di|durchmesser)"
_DECK = r"(?:deck|daek|dek|plat+e?form+e?)"
_BEARING = r"(?:beari(?:ng)?|azimuth?|direction|orientation|richtung|retning|richting)"
_ROLES = {
    "lat": r"y?lat(?:itude)?y?|breite(?:ngrad)?|bredde(?:grad)?|breedte(?:graad)?|noorderbreedte",
    "lon": r"x?(?:lon|long|lng|longitude)x?|lae?nge(?:ngrad)?|laengde(?:grad)?|langde(?:grad)?"
    r"|lengte(?:graad)?|oosterlengte",
    "y": r"y|y?(?:northings?|north|nord(?:wert|ing)?|noord|hochwert)y?|n",
    "x": r"x|x?(?:eastings?|east|oe?st(?:wert|ing)?|oost|est|rechtswert)x?|e",
    "pair": r"lat(?:itude)?(?:lon|long|lng|longitude)|(?:lon|long|lng|longitude)lat(?:itude)?"
    r"|wkt|geometry|geom",
    "hub": rf"{_TURBINE}?(?:{_HUB}{_HEIGHT}|{_HEIGHT}{_HUB}|hub|hh|nh)",
    "rotor": rf"{_TURBINE}?(?:rotor{_DIAMETER}|{_DIAMETER}rotor|rd|rotor(?:size|d|o)?|drotor)",
    "deck": rf"{_DECK}(?:{_HEIGHT}|level)|{_HEIGHT}{_DECK}",
    "bearing": rf"{_DECK}{_BEARING}|{_BEARING}{_DECK}",
    "diameter": rf"{_TURBINE}?{_DIAMETER}",
    "radius": r"rotor(?:radius|straal)|(?:radius|rayon)rotor",
    "system": r"(?:geodetic|horizontal|map)?datum|crs|srid|(?:reference)?system|projection",
    "id": rf"{_TURBINE}{_NUMBER}|{_NUMBER}{_TURBINE}|id|caseid|identifier|identifiant",
    "name": rf"{_TURBINE}{_NAME}?|{_NAME}{_TURBINE}?|ref|(?:asset|structure|location)(?:id|name)",
    "serial": rf"{_NUMBER}|fid|objectid|osmid|featureid|index|lfdnr|asset|structure",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_POSITION = re.compile(r"pos(itie|ition)?|locati(e|on)|standort|[ck]oo?rd(s|in\w+|onnees?)?")
_SIDES = dict.fromkeys(("s", "south", "sud", "sudliche", "sydlig"), "S")
_SIDES |= dict.fromkeys(("w", "west", "ouest", "westliche", "vest", "vestlig"), "W")
_NOISE = re.compile(
    r"\d+|wgs|etrs|ed|nad|utm|epsg|zone|gps|dd|ddm|dms|dm|dec|de[cz]i?maa?le?|deg(?:rees?|res?)?"
    r"|grad(?:er|en)?|geo\w*sche?|geogr|in|of|the|de|du|des|d?l|la|au|above|msl|amsl|sea|level"
    r"|agl|wert|value|lambert|gk|point|der|die|uber|over|til|van"
)
_HARMLESS = re.compile(
    r".|as|built|planned|design|final|actual|surveyed|cent(er|re)|tower|foundation|approx\w*|mean"
    r"|positive|negative|north|east|nord\w*|ost\w*|d+m+s*|m+s*|s+|grid|true|from"
    r"|ground|grund|nn|nhn|asl|m?amsl|m?a?msl|clockwise|min\w*|sec\w*|us|survey|srid|and|at"
    r"|havet|meer\w*|mer|sol|zee\w*|maaiveld|nap|niveau|dessus|water\w*|surface|nominal|installed"
    rf"|{_HUB}|{_HEIGHT}|{_BEARING}|radius|rayon|" + "|".join([*_SIDES, *LENGTH_UNITS])
)
_MENTIONS = {
    "some hub": (_HUB, _HEIGHT),
    "some rotor": ("rotors?", _DIAMETER),
    "some radius": ("rotor", "radius|rayon|straal"),
    "some deck": (_DECK, _HEIGHT),
    "some bearing": (_DECK, _BEARING),
}
_BETWEEN = r"( \w+){0,2} ?"
_NOT_A_SIZE = re.compile(r"speed|geschw|vitesse|tip|err|toler|source|flag|unit|\bto hub")
_SUBDIVISIONS = {
    "minutes": r"min(?:utes?|uten|utter)?",
    "seconds": r"se[ck](?:onds?|unden|under|onden|ondes)?",
    "side": r"hem(?:isphere)?|dir(?:ection)?|ns|ew|ref",
}


@lru_cache(maxsize=4096)
def role_of(column: Column) -> str | None:
    """A key of _ROLES; `lat minutes` and the like; or `some lat` if it is only mentioned."""
    name = column.name
    if re.fullmatch(
        r"(utm|grid)?(zone|fuseau)(utm|n[our]\w*)?|utm|epsg(code)?", "".join(words(name))
    ):
        return "system"
    if name.strip() in ("#", "N°", "№"):
        return "serial"
    if name.startswith("@"):
        return "serial" if name == "@id" else None
    outside = re.sub(r"[(\[].*?[)\]]|(?<=\d)[NS]\b|° ?[NSEWO]\b", " ", name)
    kept = [w for w in words(outside) if not _NOISE.fullmatch(w) and w not in LENGTH_UNITS]
    placed = [word for word in kept if not _POSITION.fullmatch(word)]
    if kept and not placed:
        return "pair"
    if role := _match("".join(kept)) or _match(_POSITION.sub("", "".join(placed))):
        return role
    axis = _match("".join(placed[:-1]))
    if axis in ("lat", "lon"):
        for part, pattern in _SUBDIVISIONS.items():
            if re.fullmatch(pattern, placed[-1]):
                return f"{axis} {part}"
        if placed[-1] in ("n", "e", "o", "north", "east", "nord", "ost", *_SIDES):
            return axis
    qualified = _match("".join(placed[1:]))
    if qualified in ("lat", "lon", "x", "y") and re.fullmatch(_TURBINE, placed[0]):
        return qualified
    for role, (part, size) in _MENTIONS.items():
        pair = rf"\b(({part}){_BETWEEN}({size})|({size}){_BETWEEN}({part}))\b"
        if re.search(pair, " ".join(kept)) and not _NOT_A_SIZE.search(name.lower()):
            return role
    # LAT is also the datum that depths and heights at sea are measured from.
    if re.search(r"height|depth|elev|hub|rotor|err|acc|offset|delta", name.lower()):
        return None
    mentioned = set(map(_match, placed)) & {"lat", "lon"}
    return f"some {mentioned.pop()}" if len(mentioned) == 1 else None


def _match(joined: str) -> str | None:
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(joined)), None)


def check_qualifiers(column: Column, findings: ReadingNotes, flag: str, settled: bool) -> None:
    """Refuses words that may change the meaning, unless a flag settles it. Warns of others."""
    datums = " ".join(datums_in(column.label)).split()
    own = "|".join([r"rad(ians?)?|gon|lat\w*|lon\w*", *datums]) if flag == "--crs" else "rotors"
    known = re.compile(rf"{own}|{_TURBINE}s?" + f"|{_DECK}" * ("deck" in flag))
    tests = (_NOISE.fullmatch, _HARMLESS.fullmatch, _POSITION.match, _match)
    unknown = [w for w in words(column.label) if w in ("ed", "nad") or not any(t(w) for t in tests)]
    unknown = [word for word in unknown if not known.fullmatch(word)]
    if flag != "--crs" and (
        tide := re.search(r"\b(LAT|[Cc]hart|CD|HAT|M[HL][LH]?WS?)\b", column.label)
    ):
        findings.warn(f"{column} is measured from {tide[0]}, but was taken as above the mean sea")
    elif unknown and not column.name.startswith("@"):
        cause = f"{' '.join(unknown)!r} in the column {column.label!r} is not understood"
        marked = re.findall(r"[(\[].*?[)\]]|[^\W\d_]+\d\d|(?:above|ber|over)\b.*", column.name)
        if not settled and set(unknown) & {*words(" ".join([*marked, column.notes])), "local"}:
            raise InputError(f"{cause}: rename it" + f", or give {flag}" * ("deck" not in flag))
        findings.warn(f"{cause}, and was not applied")


def side_in_name(column: Column) -> str | None:
    """S or W, for a column such as `Longitude (°W)` whose numbers carry no sign."""
    named = words(column.label)
    if {"n", "e", "north", "east", "ss", "dms", "negative"} & set(named):
        return None
    return next((_SIDES[word] for word in named if word in _SIDES), None)


def length_unit(column: Column) -> tuple[str, float]:
    """The unit in a column's name or under it, if any, and its length in metres."""
    return next(((w, LENGTH_UNITS[w]) for w in words(column.label) if w in LENGTH_UNITS), ("", 1))


def side_of_o(columns: list[Column]) -> str | None:
    """O is east in German and Dutch, and west in French. The names may show which this is."""
    names = " ".join(word for column in columns for word in words(column.name))
    if re.search(r"\b(lae?nge|breite|lengte|breedte|naam|naben|anlage|wea\b)", names):
        return "E"
    return "W" if re.search(r"\b(nom|eolienne|hauteur|diametre|identifiant)\b", names) else None
