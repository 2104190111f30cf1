import sys

from ecgrepro.cli import main

sys.exit(main())
