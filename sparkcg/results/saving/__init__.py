"""Writing a result to a file, a Parquet folder or a table, so that a failure loses nothing."""

from collections.abc import Callable

from sparkcg.errors import InputError
from sparkcg.results.saving.by_spark import ConnectFolderOutput
from sparkcg.results.saving.files import FileOutput, FolderOutput, Output, StandardOutput
from sparkcg.results.saving.tables import TableOutput
from sparkcg.storage import Place, SparkSource, locate, on_connect
from sparkcg.storage.names import is_table, is_url

__all__ = ["Output", "StandardOutput", "output_to"]


def output_to(
    name: str,
    spark: SparkSource,
    *,
    overwrite: bool,
    format: str | None = None,
    default: str = "table",
    claim: Callable[[Place | str], None] = lambda _: None,
) -> Output:
    """Checks that `name` can be written. `default` is the format if nothing else tells.

    `claim` may refuse the place first, or the name of one that only Spark can look into.
    """
    is_one_file = name.lower().endswith((".json", ".csv", ".xlsx"))
    if not is_table(name) and (is_one_file or not is_url(name)):
        claim(place := locate(name, spark))
        return FileOutput(place, format, default, overwrite=overwrite)
    if format not in (None, "parquet"):
        raise InputError(
            f"{name} is written as a table or as Parquet. "
            "For one file, give a path, or a URL that ends in .json, .csv or .xlsx."
        )
    if not is_table(name) and not on_connect(spark):
        claim(place := locate(name, spark))
        return FolderOutput(place, overwrite=overwrite)
    if spark is None:
        raise InputError(
            f"Writing {name} needs Spark. Give --master or --remote, or in Python spark=."
        )
    claim(name)
    kind = TableOutput if is_table(name) else ConnectFolderOutput
    return kind(spark(), name, overwrite=overwrite)
