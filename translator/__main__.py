"""`python -m translator` is the `dynare2yada` command."""

from translator._cli.main import main

if __name__ == "__main__":
    main()
