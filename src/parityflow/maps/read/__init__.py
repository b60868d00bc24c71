"""Reading GeoJSON and shapefiles into layers of shapely geometries."""
