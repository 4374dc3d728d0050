"""Small things about Spark DataFrames that differ between versions and kinds of session."""

from typing import Any


def is_connect(spark: Any) -> bool:
    return any(kind.__module__.startswith("pyspark.sql.connect") for kind in type(spark).__mro__)


def to_arrow(frame: Any) -> Any:
    """A DataFrame as an Arrow table, which reaches the driver in batches."""
    if hasattr(type(frame), "toArrow"):  # on Connect, the frame itself has every attribute
        return frame.toArrow()
    if is_connect(frame.sparkSession):  # PySpark 3.5 has no public way
        return frame._to_table()[0]
    import pyarrow as pa
    from pyspark.sql.pandas.types import to_arrow_schema

    batches = frame._collect_as_arrow()
    return (
        pa.Table.from_batches(batches) if batches else to_arrow_schema(frame.schema).empty_table()
    )
