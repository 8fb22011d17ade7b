from vivax_mda.cli.app import main

main()
