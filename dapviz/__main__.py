import sys

from dapviz.cli import main

sys.exit(main())
