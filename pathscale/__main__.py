"""Run the command line as ``python -m pathscale``."""

from pathscale.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
