"""From expressions to machine code, and running it on vector lanes and threads."""
