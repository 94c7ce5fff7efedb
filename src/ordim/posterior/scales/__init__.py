"""The scales that a researcher would sum: their reliability, their key and their items."""
