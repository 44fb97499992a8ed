"""Motor imagery: denoising, decoders, training, evaluation and the model file."""
