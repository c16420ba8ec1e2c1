"""What a legal layout must satisfy. Each file measures one kind of requirement and yields its findings."""
