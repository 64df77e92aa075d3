"""`python -m coldroute`."""

from coldroute.cli import main

if __name__ == "__main__":
    main()
