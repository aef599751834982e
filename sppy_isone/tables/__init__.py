"""Reading tables as users save them: encodings, separators, workbooks, headers and numbers."""
