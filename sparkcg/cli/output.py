"""Where a command's results go. Each destination is checked before the work starts."""

from functools import partial
from typing import TYPE_CHECKING, Any

from sparkcg.errors import InputError, counted, logger_for
from sparkcg.storage import LocalPlace, Place, SparkSource, locate
from sparkcg.storage.inputs import Inputs
from sparkcg.storage.reports import check_replaceable_by_report

if TYPE_CHECKING:  # results load NumPy, which --help does without
    from sparkcg.results.saving import Output

log = logger_for(__name__)


def standard_output(format: str | None = None, default: str = "table") -> "Output":
    from sparkcg.results.saving import StandardOutput

    return StandardOutput(format, default)


class Destinations:
    def __init__(self, inputs: Inputs, spark: SparkSource, *, overwrite: bool = False) -> None:
        self._inputs = inputs
        self._spark = spark
        self._overwrite = overwrite

    def output(self, flag: str, name: str | None, format: str | None, default: str) -> "Output":
        """Where the rows of a result go. `default` is the format if nothing else tells."""
        from sparkcg.results.saving import output_to

        if name is None or name == "-":
            return standard_output(format, default)
        return output_to(
            name,
            self._spark,
            overwrite=self._overwrite,
            format=format,
            default=default,
            claim=partial(self._claim, flag),
        )

    def place(self, flag: str, name: str) -> Place:
        self._claim(flag, place := locate(name, self._spark))
        return place

    def _claim(self, flag: str, target: Place | str) -> None:
        if isinstance(target, str):
            self._inputs.claim_from_spark(flag, target)
        else:
            _check_outlives_driver(target)
            self._inputs.claim(flag, target)

    def report_folder(self, name: str, basenames: tuple[str, ...]) -> None:
        """The folder may hold an input, as long as the report has no file of that name."""
        folder = locate(name, self._spark)
        _check_outlives_driver(folder)
        for basename in basenames:
            self._inputs.claim("-o", folder.child(basename))
        check_replaceable_by_report(folder, basenames)

    def checkpoint(self, name: str) -> None:
        """One that ends with the driver is of no use, but it loses no result."""
        self._inputs.claim("--checkpoint", place := locate(name, self._spark))
        if _ends_with_driver(place):
            log.warning("In cluster deploy mode, %s is in the driver's container. %s", place, _FIX)


_FIX = "Give a URL such as hdfs:///seeds, or a path on a mounted volume."


def _ends_with_driver(place: Place) -> bool:
    from sparkcg.engines.spark.session import in_cluster_deploy_mode

    return isinstance(place, LocalPlace) and in_cluster_deploy_mode()


def _check_outlives_driver(place: Place) -> None:
    if isinstance(place, LocalPlace) and _ends_with_driver(place):
        if not place.path.is_absolute():
            raise InputError(
                f"In cluster deploy mode, {place} would be lost with the driver. {_FIX}"
            )
        log.warning("In cluster deploy mode, %s is in the driver's container. %s", place, _FIX)


def log_what_rows_leave_out(result: Any) -> None:
    if profit := getattr(result, "profit", None):
        log.info("Profit: %s", f"{profit:+,.2f} from {counted(len(result.seeds), 'seed')}")
    for name in ("fairness", "lift", "spread", "baseline", "accepted", "certificate"):
        if fact := getattr(result, name, None):
            log.info("%s: %s", name.capitalize(), fact)
    if (plan := getattr(result, "plan", None)) and plan.reason != plan.AS_ASKED:
        log.info("Plan: %s", plan)
    for row in getattr(result, "models", None) or ():
        log.info("Under %s: %s of %s, or %s", *row.cells())
    if groups := getattr(result, "groups", None):
        from sparkcg.results.groups import table_of_groups

        log.info("By group:\n%s", table_of_groups(groups))
