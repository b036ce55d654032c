"""From a file or a DataFrame to rows of couples. `source` says what every reader returns."""
