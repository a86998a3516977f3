"""`python -m popkit` is the `popkit` command."""

import sys

from popkit.cli import main

sys.exit(main())
