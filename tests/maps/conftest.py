import json

import pytest

from parityflow.maps.boundaries import boundary_map
from parityflow.maps.places import Geography, Place
from parityflow.maps.settings import BoundaryFile


@pytest.fixture
def geojson(tmp_path):
    """Write features with these fields, as a row of squares unless their rings are given."""

    def write(rings=None, **fields):
        records = [
            dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)
        ]
        rings = rings or [[[[x, 0], [x, 1], [x + 1, 1], [x + 1, 0]]] for x in range(len(records))]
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

    def make(path, places, *, by="region", nfhs=None, **wish):
        parts = [(label, *label.partition("/")[::2]) for label in places]
        places = [
            Place(label, name, i + 1.0, state) for i, (label, name, state) in enumerate(parts)
        ]
        geography = Geography(by, places, in_india=nfhs is not None, round=nfhs)
        return boundary_map(BoundaryFile(file=str(path), **wish), geography)

    return make
