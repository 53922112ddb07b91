"""The static site: the teaching pages, computed in the visitor's browser. `python -m dapviz.site` writes it."""
