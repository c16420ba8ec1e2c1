"""The compiled cost function and local search. All state is one record, `World`; nothing here allocates."""
