# Databricks notebook source
# MAGIC %md
# MAGIC # From a company's tables to a mailing list
# MAGIC Reads a table of ties and a table of customers, and picks the 2,000 who should get the new
# MAGIC product first. It saves them as a table, with everyone's chance of adopting, and plots them
# MAGIC against two baselines. Build the wheel with `pip wheel --no-deps .`, upload it to a Volume,
# MAGIC and put its path below.

# COMMAND ----------

# MAGIC %pip install /Volumes/main/default/libs/sparkcg-VERSION-py3-none-any.whl

# COMMAND ----------

# MAGIC %restart_python

# COMMAND ----------

from pyspark.sql import SparkSession

import sparkcg

spark = SparkSession.builder.getOrCreate()

TIE_TABLE = "sparkcg_example_ties"  # columns src, dst and, if you have one, weight
CUSTOMER_TABLE = "sparkcg_example_customers"  # columns id, value and candidate
SEED_TABLE = "sparkcg_example_seeds"
CHANCE_TABLE = "sparkcg_example_chances"
K = 2000

# Standard and serverless compute pass a large graph to the workers through a folder in a Volume.
# Serverless allows a worker 1 GB in all, so its samples must take less.
RUN = {"spark": spark, "scratch_dir": "/Volumes/main/default/scratch", "memory": "400M"}

# COMMAND ----------

# MAGIC %md
# MAGIC This cell makes up 50,000 customers, of whom those with low ids have the most ties.
# MAGIC Delete it once the first two names above are those of your own tables.

# COMMAND ----------

contact = "bigint(50000 * pow(pmod(xxhash64(id), 1000000) / 1e6, 2))"
ties = spark.range(200_000).selectExpr("id % 50000 AS src", f"{contact} AS dst")
ties.write.mode("ignore").saveAsTable("sparkcg_example_ties")

customers = spark.range(50_000).selectExpr("id", "1 + id % 5 AS value", "id % 7 > 0 AS candidate")
customers.write.mode("ignore").saveAsTable("sparkcg_example_customers")

# COMMAND ----------

graph = sparkcg.read_graph(spark.table(TIE_TABLE), directed=False)
customers = spark.table(CUSTOMER_TABLE)
best = sparkcg.select(graph, nodes=customers, k=K, algorithm="auto", **RUN)
best.spread

# COMMAND ----------

# MAGIC %md
# MAGIC Saving replaces the result of an earlier run, and refuses any other table.

# COMMAND ----------

best.save(f"table:{SEED_TABLE}", overwrite=True)

chances = sparkcg.evaluate(graph, best, nodes=customers, per_node=True, simulations=1000, **RUN)
chances.save(f"table:{CHANCE_TABLE}", overwrite=True)

# COMMAND ----------

rivals = ["auto", "degree", "random"]
sparkcg.compare(graph, nodes=customers, k=K, algorithm=rivals, simulations=200, **RUN).plot()
