"""What the user can do to the document. These classes own no layout."""
