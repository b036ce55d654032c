"""`python -m endogamy`."""

import sys

from endogamy.cli import main

sys.exit(main())
