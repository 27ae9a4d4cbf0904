"""`python -m mcrl2_cleave`."""

from mcrl2_cleave.cli.main import main

if __name__ == "__main__":
    main()
