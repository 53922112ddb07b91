"""How do the algorithms do on random instances, as the prediction gets noisier?"""
