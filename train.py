"""Train an agent on a scenario and benchmark it. The same as `fleet-env train`."""

import sys

from fleet_bench.cli import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])
