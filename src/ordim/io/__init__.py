"""Reading questionnaires as people save them."""
