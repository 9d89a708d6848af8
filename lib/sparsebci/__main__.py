"""``python -m sparsebci`` is the ``sparsebci`` command."""

import sys

from .tool.cli import main

sys.exit(main())
