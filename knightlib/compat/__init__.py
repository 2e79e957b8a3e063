"""What only notebooks, scripts and files from earlier releases need."""
