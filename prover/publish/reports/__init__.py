"""A theorem in LaTeX and as a web page. The words are written once, and each format supplies its markup."""
