"""`python -m gaitvid` is the `gaitvid` command."""

from gaitvid.cli.main import main

if __name__ == "__main__":
    main()
