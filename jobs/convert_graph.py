"""`sparkcg convert` as a spark-submit job. It takes the same arguments."""

import sys

from sparkcg.cli import main

if __name__ == "__main__":
    main(["convert", *sys.argv[1:]])
