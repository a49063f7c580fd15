"""Makes the lossy coder's models and tunes its encoder, from a folder of photographs."""
