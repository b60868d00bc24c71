"""What question 3 shows of a whole survey, whichever group is chosen: its maps and districts."""

from parityflow.report.maps.atlas import Maps
from parityflow.report.results.survey import Results
from parityflow.report.tables import districts
from parityflow.report.tables.table import without_empty_columns
from parityflow.report.write.html import markup


def places(results: Results, maps: Maps) -> str:
    parts = [maps.html(results, by) for by in maps.groupings(results)]
    tables = districts.tables(results, results.groupings.get("district", []))
    if folds := markup.on_demand({table.title: [without_empty_columns(table)] for table in tables}):
        heading = "Every district, with its own and its smoothed figures"
        parts.append(f'<details class="nested"><summary>{heading}</summary>{folds}</details>')
    return "".join(parts)
