"""Where a command's results go. Each destination is checked before the work starts."""

from typing import Any

from sparkcg.cli.output.by_spark import ConnectFolderOutput, TableOutput
from sparkcg.cli.output.files import FileOutput, FolderOutput, Output, StandardOutput
from sparkcg.errors import InputError, logger_for
from sparkcg.storage import LocalPlace, Place, SparkSource, locate, on_connect
from sparkcg.storage.inputs import Inputs
from sparkcg.storage.names import is_table, is_url
from sparkcg.storage.reports import check_replaceable_by_report

__all__ = ["Destinations", "Output", "StandardOutput", "log_what_rows_leave_out"]

log = logger_for(__name__)


class Destinations:
    def __init__(self, inputs: Inputs, spark: SparkSource, *, overwrite: bool = False) -> None:
        self._inputs = inputs
        self._spark = spark
        self._overwrite = overwrite

    def output(self, flag: str, name: str | None, format: str | None, default: str) -> Output:
        """Where the rows of a result go. `default` is the format if nothing else tells."""
        if name is None or name == "-":
            return StandardOutput(format, default)
        is_one_file = name.lower().endswith((".json", ".csv"))
        if not is_table(name) and (is_one_file or not is_url(name)):
            return FileOutput(self.place(flag, name), format, default, overwrite=self._overwrite)
        if format not in (None, "parquet"):
            raise InputError(
                f"{name} is written as a table or as Parquet. "
                "For one file, give a path, or a URL that ends in .json or .csv."
            )
        if not is_table(name) and not on_connect(self._spark):
            return FolderOutput(self.place(flag, name), overwrite=self._overwrite)
        if self._spark is None:
            raise InputError(f"Writing {name} needs Spark. Give --master or --remote.")
        self._inputs.claim_from_spark(flag, name)
        kind = TableOutput if is_table(name) else ConnectFolderOutput
        return kind(self._spark(), name, overwrite=self._overwrite)

    def place(self, flag: str, name: str) -> Place:
        place = locate(name, self._spark)
        _check_outlives_driver(place)
        self._inputs.claim(flag, place)
        return place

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
    for name in ("spread", "baseline", "accepted", "certificate"):
        if fact := getattr(result, name, None):
            log.info("%s: %s", name.capitalize(), fact)
    if (plan := getattr(result, "plan", None)) and plan.reason != plan.AS_ASKED:
        log.info("Plan: %s", plan)
    for row in getattr(result, "models", None) or ():
        log.info("Under %s: %s of %s, or %s", *row.cells())
    if groups := getattr(result, "groups", None):
        from sparkcg.results.groups import table_of_groups

        log.info("By group:\n%s", table_of_groups(groups))
