from fleet_bench.cli import main

main()
