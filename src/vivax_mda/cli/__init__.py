"""The `vivax-mda` command."""
