"""Choropleth maps as plain data, and the report page's SVG of them."""

from parityflow.report.maps.atlas import Maps

__all__ = ["Maps"]
