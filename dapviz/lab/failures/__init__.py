"""Where does an algorithm fail, and how badly?"""
