"""The commands of `dapviz`, one file each, with its `HELP`, its `add_flags` and its `main`."""
