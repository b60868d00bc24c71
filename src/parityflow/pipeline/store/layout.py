"""The names of folders and files under the output folder."""

from pathlib import Path

PRIVATE = Path(".parityflow")  # the lock and the ledger
KEPT = Path("kept_files")
LOGS = Path("logs")
MANIFEST = "manifest.json"
CONTENTS = "contents.json"
SUMMARY = "summary.txt"
RESOLVED_CONFIG = "config.resolved.yaml"

EXTRACT = "1_extract"
TIDY = "2_tidy"
SELECT = "3_select"
TOTALS = "4_totals"
ESTIMATES = "5_estimates"
COMPARE = "6_compare"
SIMULATED_FILE = "SIMULATED.dta"
