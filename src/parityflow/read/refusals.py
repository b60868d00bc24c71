"""The messages that several formats share."""

from parityflow.errors import ParityflowError

STATA_DOWNLOAD = "From the DHS Program, pick the Stata download, whose name ends in DT.ZIP."


def damaged(file: str, cause: object) -> ParityflowError:
    words = "".join(filter(str.isprintable, " ".join(str(cause).split())))
    detail = f" ({words[:120].rstrip('.')})" if words else ""
    return ParityflowError(f"{file} is damaged{detail}. Download or save it again.")


def cut_short(file: str) -> ParityflowError:
    return ParityflowError(
        f"{file} is cut short, as by an interrupted download. Download or copy it again."
    )


def flat_ascii(file: str) -> ParityflowError:
    return ParityflowError(
        f"{file} is in a fixed-width or flat ASCII format (.DAT), which has no column names. "
        f"{STATA_DOWNLOAD} From IPUMS, ask for the extract in CSV or Stata format."
    )
