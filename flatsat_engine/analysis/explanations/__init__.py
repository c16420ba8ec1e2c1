"""Answers that build on the judge: what each change is worth, and why a problem has no legal layout."""
