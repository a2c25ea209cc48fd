from relang.cli.main import main

main()
