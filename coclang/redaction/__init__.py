"""The public and the confidential version of a filing's document, and the log of what is withheld."""
