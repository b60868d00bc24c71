import json

import pytest

from parityflow.maps.boundaries import match_boundaries
from parityflow.maps.places import Geography, Place
from parityflow.maps.settings import BoundaryFile


@pytest.fixture
def geojson(tmp_path):
    """Write features with these fields, as a row of squares unless their rings are given, or
    the squares' corners."""

    def write(rings=None, at=None, **fields):
        records = [
            dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)
        ]
        at = at or [(x, 0) for x in range(len(records))]
        rings = rings or [[[[x, y], [x, y + 1], [x + 1, y + 1], [x + 1, y]]] for x, y in at]
        features = [
            {
                "type": "Feature",
                "properties": record,
                "geometry": {"type": "Polygon", "coordinates": own},
            }
            for record, own in zip(records, rings, strict=True)
        ]
        path = tmp_path / "areas.geojson"
        whole = {"type": "FeatureCollection", "features": features}
        path.write_text(json.dumps(whole, ensure_ascii=False), encoding="utf-8")
        return path

    return write


@pytest.fixture
def mapped():
    """Map a file for places numbered from 1, each a name or "name/state"."""

    def make(path, places, *, by="region", nfhs=None, dhs=True, **wish):
        parts = [(label, *label.partition("/")[::2]) for label in places]
        places = [
            Place(label, name, i + 1.0, state) for i, (label, name, state) in enumerate(parts)
        ]
        geography = Geography(by, places, in_india=nfhs is not None, round=nfhs, has_dhs_codes=dhs)
        return match_boundaries(BoundaryFile(file=str(path), **wish), geography)

    return make
