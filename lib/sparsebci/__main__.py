"""``python -m sparsebci`` is the ``sparsebci`` command."""

import sys

from .cli import main

sys.exit(main())
