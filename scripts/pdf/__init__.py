"""The book as one typeset PDF."""
