"""What all formats share: safe reading and writing, text encodings, limits and the read log."""
