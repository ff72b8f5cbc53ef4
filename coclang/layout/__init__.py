"""What every paged format shares: paper, fonts, charts and the fitting of tables."""
