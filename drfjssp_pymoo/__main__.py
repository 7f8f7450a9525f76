"""`python -m drfjssp_pymoo` is the `drfjssp` command."""

from drfjssp_pymoo.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
