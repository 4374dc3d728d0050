from sparkcg.cli import main

main()
