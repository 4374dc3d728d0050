"""What the public functions return, and how it prints."""

from sparkcg.results.curves import Curve, Drawing, GridRow
from sparkcg.results.figures import Certificate, Guarantee, Plan, Share, Spread, reaches
from sparkcg.results.groups import Fairness, Group
from sparkcg.results.launch import Lift, Period
from sparkcg.results.seeds import Evaluation, PerNode, Selection
from sparkcg.results.spelling import FORMAT_VERSION, aligned, as_table, import_pandas, storable

__all__ = [
    "FORMAT_VERSION",
    "Certificate",
    "Curve",
    "Drawing",
    "Evaluation",
    "Fairness",
    "GridRow",
    "Group",
    "Guarantee",
    "Lift",
    "PerNode",
    "Period",
    "Plan",
    "Selection",
    "Share",
    "Spread",
    "aligned",
    "as_table",
    "import_pandas",
    "reaches",
    "storable",
]
