"""Which prediction should be learned from past instances?"""
