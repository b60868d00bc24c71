"""Tables that compare the methods."""

PAST = (
    "Methods that use whole birth histories describe the past, so they should differ from the "
    "observed TFR wherever fertility has changed."
)
