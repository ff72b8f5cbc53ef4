"""A filing served to the browser on this computer, and kept up with its files and with trial values."""
