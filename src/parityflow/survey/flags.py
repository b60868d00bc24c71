"""The flags that come from what a file is, with their meanings. All of them are cautions."""

FLAGS = {
    "subset": "Describes only the women in the file (`sample: subset`), and no whole population.",
    "selected_women": "The file or the group holds a selection of women, such as wives or mothers.",
    "no_all_women_factors": "An ever-married sample with no all-women factors for these women.",
    "approximate_factors": "The all-women factors were not made for this group or case.",
    "limited_ages": "The sample or the group does not cover all the ages from 15 to 49.",
    "history_not_asked": "Over 5% of women aged 15-49 have no birth history, and are left out.",
    "history_mismatch": "For over 5% of women, v201 differs from the birth history.",
    "doubtful_join": "Many births have no mother in the women's table, or perhaps the wrong one.",
    "repeated_records": "Some women seem to be in the file more than once.",
    "pooled_surveys": "The file seems to hold several surveys, whose weights do not mix.",
    "long_fieldwork": "The interviews span over three years, so this averages several periods.",
    "zero_weights": "Every woman of this group has a weight of zero.",
}
