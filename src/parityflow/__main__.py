from parityflow.cli import main

main()
