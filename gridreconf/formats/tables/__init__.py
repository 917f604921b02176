"""Networks in CSV, text and XLSX tables."""
