# Databricks notebook source
# MAGIC %md
# MAGIC # From an edge table to seeds
# MAGIC Reads a table of ties, picks who should get the new product first, saves them as a table,
# MAGIC and plots them against the usual baselines. Build the wheel with `pip wheel --no-deps .`,
# MAGIC upload it to a Volume, and put its path below.

# COMMAND ----------

# MAGIC %pip install /Volumes/main/default/libs/sparkcg-VERSION-py3-none-any.whl

# COMMAND ----------

# MAGIC %restart_python

# COMMAND ----------

from pyspark.sql import SparkSession

import sparkcg

spark = SparkSession.builder.getOrCreate()

EDGE_TABLE = "sparkcg_example_edges"  # columns src, dst and, if you have one, weight
SEED_TABLE = "sparkcg_example_seeds"
K = 5
MODEL = "concave"

# COMMAND ----------

# MAGIC %md
# MAGIC This cell makes a small example table. Delete it once `EDGE_TABLE` names your own.

# COMMAND ----------

if not spark.catalog.tableExists("sparkcg_example_edges"):
    import networkx

    ties = list(networkx.les_miserables_graph().edges(data="weight"))
    example = spark.createDataFrame(ties, "src string, dst string, weight long")
    example.write.saveAsTable("sparkcg_example_edges")

# COMMAND ----------

graph = sparkcg.read_graph(spark.table(EDGE_TABLE), directed=False)
best = sparkcg.select(graph, k=K, model=MODEL, spark=spark)
best

# COMMAND ----------

# MAGIC %md
# MAGIC Saving replaces the seeds of an earlier run, and no other table.

# COMMAND ----------

seeds = best.to_spark(spark)
if spark.catalog.tableExists(SEED_TABLE) and spark.table(SEED_TABLE).columns != seeds.columns:
    raise ValueError(f"{SEED_TABLE} holds something other than seeds. Choose another name.")
seeds.write.mode("overwrite").saveAsTable(SEED_TABLE)

# COMMAND ----------

algorithms = ["greedy++", "degree", "random"]
sparkcg.compare(graph, k=K, model=MODEL, algorithm=algorithms, spark=spark).plot()
