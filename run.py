"""The `rmfs` command, from a checkout. Try: python run.py --help"""

from rmfs.cli.main import main

if __name__ == "__main__":
    main()
