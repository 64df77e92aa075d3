"""What comes in and goes out in other people's formats: files, sheets, trackers and exports."""
