"""All that a tab keeps, and how an edit, a reload or a restart reaches it. docs/development.md has the overview."""
