"""Read what users have saved or typed, and turn it into codes, channels and decoders."""
