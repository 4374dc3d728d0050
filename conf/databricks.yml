# A Databricks bundle that builds the wheel and runs `sparkcg select` as a serverless job.
# Copy it to the root of the clone, then:
#   databricks bundle deploy --var edges=main.crm.ties,seeds=main.crm.seeds,scratch=/Volumes/main/crm/tmp
#   databricks bundle run select_seeds   (with the same --var)
bundle:
  name: sparkcg

variables:
  edges:
    description: A table with the columns src and dst
  seeds:
    description: The table to write, which is replaced
  scratch:
    description: A folder in a Volume

artifacts:
  wheel:
    type: whl
    path: .
    build: pip wheel --no-deps --wheel-dir dist .

resources:
  jobs:
    select_seeds:
      name: sparkcg select
      tasks:
        - task_key: select
          environment_key: sparkcg
          spark_python_task:
            python_file: jobs/select_seeds.py
            parameters:
              - table:${var.edges}
              - --output=table:${var.seeds}
              - --overwrite
              - --scratch-dir=${var.scratch}
              - --memory=400M # serverless gives a Python worker 1 GB
              - --partitions=32
      environments:
        - environment_key: sparkcg
          spec:
            environment_version: "3"
            dependencies:
              - dist/*.whl
