"""How well did the real receiver in a packet capture do, and which timer is it like?"""
