"""From measured velocities to a motor: `measurements` reads a table, and `fit` fits it."""
