"""The page that gives a study's answer."""
