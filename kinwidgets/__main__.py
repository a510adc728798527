"""Run the command line as ``python -m kinwidgets``."""

from kinwidgets.app.cli import main

if __name__ == "__main__":
    main()
