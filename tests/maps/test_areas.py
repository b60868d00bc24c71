from parityflow.survey.groups.areas import area_table
from parityflow.survey.groups.dimensions import Dimensions
from parityflow.survey.records.recode import recode_from_frame
from parityflow.survey.settings import SurveySettings
from parityflow.survey.tidy import tidy


def test_codes_names_and_regions(simulated):
    women = simulated.assign(
        v024=10 + 17 * (simulated["v001"] % 2), sdist=1 + simulated["v001"] % 4
    )
    labels = {
        "v024": {10: "bihar", 27: "maharashtra"},
        "sdist": {1: "aurangabad", 2: "aurangabad", 3: "gaya", 4: "pune"},
    }
    recode = recode_from_frame(women, labels, {}, ["sdist"])
    people, _ = tidy(recode, SurveySettings())
    groupings = ["total", "residence", "region", "region:residence", "district"]
    table = area_table(Dimensions(recode, people, None, "sdist"), groupings)
    assert sorted(table.drop(columns="group").to_numpy().tolist()) == [
        ["district", 1, "aurangabad", "Bihar"],
        ["district", 2, "aurangabad", "Maharashtra"],
        ["district", 3, "gaya", "Bihar"],
        ["district", 4, "pune", "Maharashtra"],
        ["region", 10, "Bihar", ""],
        ["region", 27, "Maharashtra", ""],
        ["residence", 1, "urban", ""],
        ["residence", 2, "rural", ""],
    ]
