"""What only notebooks, scripts and files from earlier releases need. It is loaded when one is met."""
