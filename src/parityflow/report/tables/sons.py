"""Tables of progression by sons, and of sex ratios."""

AT_BIRTH, OF_LAST_BIRTH = "sex_ratio_at_birth", "sex_ratio_of_last_birth"
STATED = "A woman prefers sons if her ideal family has more boys than girls."
NATURAL = "With no selection, about 105 boys are born for 100 girls."
FIRST_BIRTHS = "Births with no son yet include first births."
LAST_BIRTH = (
    "Stopping after a son raises the ratio of last births with no sex selection at all, so it is "
    "no evidence of selection."
)
