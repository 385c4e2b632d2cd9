"""The columns of results.csv and of the lab's sheets that hold no quantity."""

LEADING_COLUMNS = ("trial", "design", "status")
TRAILING_COLUMNS = ("layers", "strut_radius_m", "feasible", "pareto", "source", "reason")
SPECIMENS_COLUMN = "specimens"
OLDER_MODEL_COLUMN = "from_older_model"
"""Only a campaign with such trials has it, so a design file may measure a quantity of that name."""
SHEET_TEXT_COLUMNS = ("specimen", "design", "layers", "status", "note")
SHEET_RADIUS_COLUMN = "strut_radius"

OWN_COLUMNS = (
    *LEADING_COLUMNS,
    *TRAILING_COLUMNS,
    SPECIMENS_COLUMN,
    *SHEET_TEXT_COLUMNS,
    SHEET_RADIUS_COLUMN,
)
