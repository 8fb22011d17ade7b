"""The sites table, as people save it, to a name and some scenario keys for each site."""
