"""A company's books: its stock on any day, what moved in a period, and where a lot went."""
