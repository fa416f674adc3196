"""The data frames, matrices and time series (xts, zoo) in a file saved by R."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

R_WORKSPACES = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")
R_OBJECT = b"X\n\0\0"


def r_frames(name: str, data: bytes) -> dict[str, pd.DataFrame]:
    """Each table in the file, by its name in R. A matrix's row names become its index."""
    import rdata

    classes: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": _days,
        "POSIXct": _instants,
        "zoo": _zoo,
        "xts": _xts,
    }

    parsed = rdata.parser.parse_data(
        data, extension=".rds" if data.startswith(R_OBJECT) else ".rda"
    )
    _keep_time_zones(parsed.object)
    found = rdata.conversion.convert(parsed, classes)
    objects = found if isinstance(found, dict) else {name: found}
    frames = {}
    for key, value in objects.items():
        if isinstance(value, pd.DataFrame):
            frames[str(key)] = value
        elif (rows := _labels(value, axis=0)) is not None and value.ndim <= 2:
            frames[str(key)] = _frame(value, pd.Index(rows))
        elif _labels(value, axis=1) is not None and value.ndim == 2:
            frames[str(key)] = _frame(value, None)
    return frames


def _keep_time_zones(node: Any) -> None:
    """Copy the time zone of each xts object's index to the object itself, in `rdata`'s parse tree.

    The index is a plain vector of seconds, and `rdata` drops the attributes of such a vector.
    """
    if node.info.type.name in ("LIST", "VEC"):  # a workspace or a list
        for child in node.value:
            _keep_time_zones(child)
    attributes = _attributes(node)
    if "index" in attributes and (zone := _attributes(attributes["index"].value[0]).get("tzone")):
        last = list(attributes.values())[-1]
        last.value = (last.value[0], replace(zone, value=(zone.value[0], last.value[1])))


def _attributes(node: Any) -> dict[str, Any]:
    """R stores attributes as a linked list. Each link's `value` is (attribute, next link)."""
    import rdata

    links, link = {}, node.attributes
    while link is not None and link.tag is not None:
        links[str(rdata.conversion.convert(link.tag))] = link
        link = link.value[1]
    return links


def _labels(array: Any, axis: int) -> np.ndarray | None:
    """The names of a matrix's rows or columns. `rdata` gives such a matrix as an xarray."""
    dimensions = getattr(array, "dims", ())
    if axis < len(dimensions) and dimensions[axis] in array.coords:
        return np.asarray(array.coords[dimensions[axis]], dtype=str)
    return None


def _floats(values: Any) -> np.ndarray:
    """`rdata` masks the NA among whole numbers."""
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def _frame(array: Any, index: pd.Index | None) -> pd.DataFrame:
    return pd.DataFrame(_floats(getattr(array, "values", array)), index, _labels(array, axis=1))


def _days(values: Any, _: Mapping[str, Any]) -> pd.DatetimeIndex:
    return pd.to_datetime(np.floor(_floats(values)), unit="D")


def _instants(values: Any, attributes: Mapping[str, Any]) -> pd.DatetimeIndex:
    zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
    return pd.to_datetime(np.asarray(values, dtype=float), unit="s", utc=True).tz_convert(zone)


def _zoo(values: Any, attributes: Mapping[str, Any]) -> pd.DataFrame:
    return _frame(values, pd.Index(attributes["index"]))


def _xts(values: Any, attributes: Mapping[str, Any]) -> pd.DataFrame:
    stamps = attributes["index"]
    if not isinstance(stamps, pd.DatetimeIndex):
        zone = attributes.get("tzone", attributes.get(".indexTZ", []))  # the name in older versions
        stamps = _instants(stamps, {"tzone": zone})
    return _frame(values, stamps)
