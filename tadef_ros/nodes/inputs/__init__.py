"""What a bridge hears of its vehicle. Nothing here publishes, so `tadef doctor` uses it too."""
