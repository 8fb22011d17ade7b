"""The individual-based engine: every hypnozoite and every blood-stage brood is simulated."""
