"""What the Snakefile needs: its study, its plan, and checks of the cluster."""
