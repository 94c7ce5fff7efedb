"""What the answers themselves show about columns and categories, whatever their names."""
