"""What question 3 shows of a whole survey, whichever group is chosen: its maps and districts."""

from parityflow.report import districts, markup
from parityflow.report.maps import Maps
from parityflow.report.results import Results


def places(results: Results, maps: Maps) -> str:
    parts = [maps.html(results, by) for by in maps.groupings(results)]
    tables = list(districts.tables(results, results.groupings.get("district", [])))
    parts.append(
        markup.on_demand({"Every district, with its own and its smoothed figures": tables})
    )
    return "".join(parts)
