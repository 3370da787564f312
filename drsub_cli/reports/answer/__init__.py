"""An answer for people to look at: its accounts, its picture, and a file for Gephi."""
