"""Where does an algorithm fail, and how badly?"""

from dapviz.lab import effort

__all__ = ["effort"]
