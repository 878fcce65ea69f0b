"""The stages of reading model text: tokens, statements, names, grammar, discretisation and limits."""
