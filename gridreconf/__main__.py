"""`python -m gridreconf`"""

import sys

from gridreconf.cli.main import main

sys.exit(main())
