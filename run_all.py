"""Run the notebooks, the tests or JupyterLab on any system. See `python run_all.py --help`."""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (an older Python must get this far)
        sys.exit("sparsebci needs Python 3.11 to 3.14. Install one, and run this file with it.")

    from runner.cli import main

    sys.exit(main(sys.argv[1:]))
