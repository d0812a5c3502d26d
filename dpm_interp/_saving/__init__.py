"""Files that we write: the saved model with its migrations, and tables for spreadsheets."""
