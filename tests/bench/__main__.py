"""The benchmarks: `python -m tests.bench [section ...]`. They print Markdown, and assert nothing about time."""

import sys

from tests.bench import browser, classroom, drag, kernels, quality, site, verdicts

SECTIONS = {
    "targets": kernels.targets,
    "twins": kernels.twins,
    "scaling": kernels.scaling,
    "failures": kernels.failures,
    "quality": quality.report,
    "growth": quality.growth,
    "rules": quality.rules,
    "verdicts": verdicts.report,
    "schedules": verdicts.schedules,
    "long_log": verdicts.long_log,
    "browser": browser.report,
    "drag": drag.report,
    "site": site.report,
    "class": classroom.report,
}

for name in sys.argv[1:] or SECTIONS:
    if name not in SECTIONS:
        sys.exit(f"no section {name}: choose from {', '.join(SECTIONS)}")
    SECTIONS[name]()
