"""The paper's Figures 2, 3 and 4. Run it with python or spark-submit; see --help."""

from sparkcg.cli.reproduce import app

if __name__ == "__main__":
    app()
