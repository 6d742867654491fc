"""The points of a map, in GeoJSON or KML, as the records of a list of places."""

from typing import Any
from xml.etree.ElementTree import Element

from ttpbench.formats.tables.json_text import Fields
from ttpbench.model import InputError


def geojson_places(features: Any) -> list[Fields]:
    try:
        return [_place(f["properties"] or {}, f["geometry"]["coordinates"]) for f in features]
    except (KeyError, TypeError):
        raise InputError("each of GeoJSON's features must be a point, with properties") from None


def kml_places(root: Element) -> list[Fields]:
    return [
        _place(
            {"name": mark.findtext("{*}name")},
            mark.findtext("{*}Point/{*}coordinates", "").split(","),
        )
        for mark in root.iterfind(".//{*}Placemark")
    ]


def _place(properties: Fields, point: list[Any]) -> Fields:
    """Both formats put the longitude first, and may add a height."""
    if len(point) not in (2, 3) or isinstance(point[0], list):
        raise InputError(f"the map must hold only points, and {properties!r:.60} is none")
    return properties | {"longitude": point[0], "latitude": point[1]}
